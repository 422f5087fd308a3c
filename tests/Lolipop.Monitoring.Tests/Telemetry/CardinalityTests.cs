using System.Diagnostics.Metrics;
using Lolipop.Grains.Ids;
using Lolipop.Grains.Telemetry;
using Lolipop.Monitoring.Tests.Harness;
using Lolipop.Silo.Telemetry;
using Microsoft.Extensions.DependencyInjection;

namespace Lolipop.Monitoring.Tests.Telemetry;

/// <summary>Records straight into a server's instruments, since creating thousands of real learners would take minutes.</summary>
public sealed class CardinalityTests(EmbeddedServer server) : IClassFixture<EmbeddedServer>
{
    private const string Late = "lolipop_reports_late_total";

    private Instruments Instruments => server.Server.Services.GetRequiredService<Instruments>();

    [Fact]
    public async Task A_thousand_tenants_with_three_learners_each_keep_their_own_series()
    {
        for (var tenant = 0; tenant < 1_000; tenant++)
        {
            Array.ForEach(["a", "b", "c"], learner =>
                Instruments.For(new($"many-{tenant}", LearnerKind.Learner, learner)).ReportedLate());
        }

        var samples = await server.UntilAsync("many-999", Late, 3);

        Assert.Equal(3_000, samples.Count(sample =>
            sample is { Name: Late, Value: 1 } && sample["tenant"]!.StartsWith("many-", StringComparison.Ordinal)));
        Assert.DoesNotContain(samples, sample =>
            sample.Name != "lolipop_requests_total" && sample["otel_metric_overflow"] is not null);
    }

    [Fact]
    public async Task A_tenant_past_its_names_shares_one_series_and_keeps_its_total()
    {
        for (var job = 0; job < LabelBudget.NamesPerTenant + 5; job++)
        {
            Instruments.For(new("churning", LearnerKind.Job, $"job-{job}")).ReportedLate();
        }

        Instruments.For(new("churning", LearnerKind.Job, "job-0")).ReportedLate();

        var series = (await server.UntilAsync("churning", Late, LabelBudget.NamesPerTenant + 6))
            .Where(sample => sample.Name == Late && sample["tenant"] == "churning")
            .ToDictionary(sample => sample["learner"]!, sample => sample.Value);
        Assert.Equal((LabelBudget.NamesPerTenant + 1, 5, 2), (series.Count, series[LearnerLabels.Others], series["job-0"]));
    }

    [Fact]
    public async Task Events_past_the_limit_of_a_metric_go_to_one_series()
    {
        const int sent = MetricsEndpoint.MostLabelSets + 100;
        for (var status = 0; status < sent; status++)
        {
            Instruments.Request("flood", "GET", "/", status, TimeSpan.Zero);
        }

        var requests = (await server.UntilAsync("flood", "lolipop_tenant_request_duration_seconds_count", sent))
            .FindAll(sample => sample.Name == "lolipop_requests_total");

        Assert.Equal(MetricsEndpoint.MostLabelSets + 1, requests.Count);
        Assert.Single(requests, sample => sample["otel_metric_overflow"] == "true");
        Assert.True(requests.Sum(sample => sample.Value) >= sent);
    }

    [Fact]
    public async Task Another_server_in_the_process_is_not_counted()
    {
        await using var another = new ServiceCollection().AddMetrics().BuildServiceProvider();
        var learner = new LearnerId("neighbours", LearnerKind.Learner, "offers");

        new Instruments(another.GetRequiredService<IMeterFactory>()).For(learner).FitFailed();
        Instruments.For(learner).ReportedLate();

        var samples = await server.UntilAsync("neighbours", Late, 1);
        Assert.Equal(0, samples.Single(sample =>
            sample.Name == "lolipop_oracle_failures_total" && sample["tenant"] == "neighbours").Value);
    }
}
