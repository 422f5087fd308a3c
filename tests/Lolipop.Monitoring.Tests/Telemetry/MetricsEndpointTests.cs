using System.Net;
using Lolipop.Client;
using Lolipop.Monitoring.Tests.Harness;
using Lolipop.Testing;
using Lolipop.Testing.Processes;
using Lolipop.Testing.Tools;
using Microsoft.Extensions.DependencyInjection;

namespace Lolipop.Monitoring.Tests.Telemetry;

public sealed class MetricsEndpointTests(EmbeddedServer server) : IClassFixture<EmbeddedServer>
{
    [Theory]
    [InlineData(ServerProcess.AdminKey, HttpStatusCode.OK)]
    [InlineData(ServerProcess.MetricsKey, HttpStatusCode.OK)]
    [InlineData("wrong", HttpStatusCode.Unauthorized)]
    [InlineData(null, HttpStatusCode.Unauthorized)]
    public async Task Only_the_admin_key_and_the_metrics_key_read_metrics(string? key, HttpStatusCode expected) =>
        Assert.Equal(expected, (await server.RequestMetricsAsync(key)).StatusCode);

    [Fact]
    public async Task A_tenant_cannot_read_the_metrics_of_all() => Assert.Equal(
        HttpStatusCode.Forbidden,
        (await server.RequestMetricsAsync(await Workload.CreateTenantAsync(server.Server.Url, "curious"))).StatusCode);

    [Fact]
    public async Task Only_GET_is_served() => Assert.Equal(
        HttpStatusCode.MethodNotAllowed, (await server.RequestMetricsAsync(ServerProcess.AdminKey, HttpMethod.Put)).StatusCode);

    [FactNeeding(Need.Prometheus)]
    public async Task Promtool_finds_no_fault_with_our_metrics()
    {
        await (await server.CreateLearnerAsync("linted")).PlayAsync(50);
        await server.UntilAsync("linted", "lolipop_episodes_completed_total", 50);
        using var folder = new ScratchFolder();

        // It objects to some of Orleans' names.
        var ours = (await server.ReadPageAsync()).Split('\n').Where(line => line.Contains("lolipop_"));
        await File.WriteAllLinesAsync(folder.PathTo("page"), ours);

        await using var promtool = ChildProcess.Start("sh", ["-c", "promtool check metrics < page"], folder: folder.Path);
        Assert.Empty(await promtool.SucceedAsync());
    }

    [Fact]
    public async Task No_context_id_or_unknown_name_becomes_a_label()
    {
        var client = Workload.Connect(server.Server.Url, await Workload.CreateTenantAsync(server.Server.Url, "private"));
        var learner = client.GetLearner("offers");
        await learner.CreateOrUpdateAsync(Workload.Learner);
        await Assert.ThrowsAsync<LolipopNotFoundException>(() =>
            client.GetLearner("secret-name").StartEpisodeAsync(Workload.Context));
        await learner.StartEpisodeAsync(new { plan = "secret-plan" }, "secret-id");
        await learner.ReportStepAsync("secret-id", 0, 0.5, next: null);

        var samples = await server.UntilAsync("private", "lolipop_episodes_completed_total", 1);

        Assert.DoesNotContain(samples.SelectMany(sample => sample.Labels.Values), value => value.Contains("secret"));
    }

    [Fact]
    public async Task A_deleted_learner_has_no_gauges()
    {
        var learner = await server.CreateLearnerAsync("deleting");
        await learner.StartAsync(3);
        await server.UntilAsync("deleting", "lolipop_episodes_open", 3);

        await learner.DeleteAsync();

        await server.UntilAsync("deleting", "lolipop_episodes_open", null);
    }

    [Fact]
    public async Task Gauges_of_a_collected_learner_follow_its_expiries_with_no_request()
    {
        var learner = await server.CreateLearnerAsync("idle", Workload.Learner with { EpisodeTimeout = TimeSpan.FromSeconds(3) });
        await learner.StartAsync(4);

        await server.Server.Services.GetRequiredService<IGrainFactory>()
            .GetGrain<IManagementGrain>(0).ForceActivationCollection(TimeSpan.Zero);

        await server.UntilAsync("idle", "lolipop_episodes_closed", 4);
        await server.UntilAsync("idle", "lolipop_episodes_open", 0);
    }

    [Fact]
    public async Task A_failing_fit_shows_until_one_succeeds()
    {
        var learner = await server.CreateLearnerAsync("failing", Workload.Learner with { Oracle = "broken" });
        await server.UntilAsync("failing", "lolipop_oracle_failures_total", 0);

        await learner.PlayAsync(50);
        var samples = await server.UntilAsync("failing", "lolipop_oracle_failing", 1);
        Assert.Contains(samples, sample =>
            sample is { Name: "lolipop_oracle_failures_total", Value: > 0 } && sample["tenant"] == "failing");

        await learner.CreateOrUpdateAsync(Workload.Learner);
        await server.UntilAsync("failing", "lolipop_oracle_failing", 0);
    }

    [Fact]
    public async Task The_model_gauges_show_a_pinned_version()
    {
        var learner = await server.CreateLearnerAsync("pinning");
        await Eventually.TrueAsync(async () =>
        {
            await learner.PlayAsync(50);
            return (await learner.GetStatusAsync()).OracleCalls >= 2;
        });

        await learner.PinAsync(1);

        await server.UntilAsync("pinning", "lolipop_model_pinned", 1);
        await server.UntilAsync("pinning", "lolipop_model_version", 1);
    }
}
