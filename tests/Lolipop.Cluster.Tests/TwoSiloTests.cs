using System.Net;
using Lolipop.Cluster.Tests.Harness;
using Lolipop.Testing;
using Lolipop.Testing.Processes;
using Lolipop.Testing.Tools;

namespace Lolipop.Cluster.Tests;

public sealed class TwoSiloTests(TwoSiloTests.Fixture fixture) : IClassFixture<TwoSiloTests.Fixture>
{
    private ServerProcess First => fixture.Cluster.Silos[0];

    private ServerProcess Second => fixture.Cluster.Silos[1];

    [FactNeeding(Need.NpmTools)]
    public async Task One_id_started_at_once_through_two_silos_gets_one_decision()
    {
        var key = await CreateLearnerAsync("racing");

        foreach (var id in Enumerable.Range(0, 40))
        {
            var start = new { id = $"e{id}", context = new { plan = "pro" } };
            var replies = await Task.WhenAll(fixture.Cluster.Silos.Select(silo =>
                new RetryingCaller(silo, key).PostAsync($"{Traffic.Learner}/episodes", start)));
            Assert.Equal(replies[0].ToJsonString(), replies[1].ToJsonString());
        }

        await StartedAsync(key, 40);
    }

    [FactNeeding(Need.NpmTools)]
    public async Task Shards_and_context_grains_spread_over_the_silos_whichever_one_is_called()
    {
        var caller = new RetryingCaller(First, await First.CreateTenantAsync("spreading"));

        // Three learners have 24 shards, which all land on one silo once in eight million runs.
        foreach (var learner in Enumerable.Range(0, 3).Select(i => $"/v1/learners/l{i}"))
        {
            await caller.SendAsync(HttpMethod.Put, learner, Traffic.Spec);
            var start = Enumerable.Range(0, 100).Select(id => new { id, context = new { plan = id } });
            await caller.PostAsync($"{learner}/batch", new { start });
        }

        foreach (var silo in fixture.Cluster.Silos)
        {
            using var reply = await silo.SendAsync(HttpMethod.Get, "/metrics", ServerProcess.MetricsKey);
            var metrics = await reply.Content.ReadAsStringAsync();
            Assert.Matches("lolipop_episodes_started_total.*spreading.*} [1-9]", metrics);
            Assert.Matches("lolipop_cover_lookups_total.*spreading.*} [1-9]", metrics);
        }
    }

    [FactNeeding(Need.NpmTools)]
    public async Task A_key_revoked_through_one_silo_stops_working_on_the_other()
    {
        var key = await CreateLearnerAsync("revoking");
        var me = await Second.CallAsync(HttpMethod.Get, "/v1/me", key);

        await First.CallAsync(HttpMethod.Delete, $"/v1/tenants/revoking/keys/{me.GetProperty("keyId")}", ServerProcess.AdminKey);

        Assert.Equal(HttpStatusCode.Unauthorized, await StatusAsync(First));

        // The promised time. A slow machine only makes the wait longer.
        await Task.Delay(TimeSpan.FromSeconds(5));
        Assert.Equal(HttpStatusCode.Unauthorized, await StatusAsync(Second));

        async Task<HttpStatusCode> StatusAsync(ServerProcess silo)
        {
            using var reply = await silo.SendAsync(HttpMethod.Get, "/v1/me", key);
            return reply.StatusCode;
        }
    }

    [FactNeeding(Need.NpmTools, Need.Signals)]
    public async Task While_storage_is_down_writes_get_503_and_afterwards_they_succeed_unaided()
    {
        var key = await CreateLearnerAsync("outage");
        var caller = new RetryingCaller(First, key);
        await caller.PostAsync($"{Traffic.Learner}/episodes", new { id = "before" });

        // A frozen store later carries out the requests that timed out, which is the hardest way for one to fail.
        await fixture.Cluster.Azurite.Process.SignalAsync("STOP");
        try
        {
            using var refused = await Second.SendAsync(
                HttpMethod.Post, $"{Traffic.Learner}/episodes", key, new { id = "during" });
            Assert.Equal(HttpStatusCode.ServiceUnavailable, refused.StatusCode);
            Assert.NotNull(refused.Headers.RetryAfter);
            await Eventually.TrueAsync(async () => !await First.IsReadyAsync() && !await Second.IsReadyAsync());
            using var alive = await First.SendAsync(HttpMethod.Get, "/healthz", key);
            Assert.Equal(HttpStatusCode.OK, alive.StatusCode);
        }
        finally
        {
            await fixture.Cluster.Azurite.Process.SignalAsync("CONT");
        }

        await Eventually.TrueAsync(async () => await First.IsReadyAsync() && await Second.IsReadyAsync());
        await caller.PostAsync($"{Traffic.Learner}/episodes", new { id = "during" });
        await StartedAsync(key, 2);
    }

    [FactNeeding(Need.NpmTools)]
    public async Task Deleting_a_tenant_through_one_silo_erases_what_both_stored()
    {
        var key = await CreateLearnerAsync("leaving");
        await using (var traffic = await Traffic.StartAsync(new RetryingCaller(() => fixture.Cluster.Silos, key), seed: 1))
        {
            await traffic.PlayAsync(40);
        }

        Assert.NotEmpty(await StoredAsync());
        await Second.CallAsync(HttpMethod.Delete, "/v1/tenants/leaving", ServerProcess.AdminKey);
        Assert.Empty(await StoredAsync());

        ValueTask<List<string>> StoredAsync() => fixture.Cluster.Deployment.Data.GetBlobsAsync()
            .Concat(fixture.Cluster.Deployment.GrainStates.GetBlobsAsync())
            .Select(blob => blob.Name).Where(name => name.Contains("leaving", StringComparison.Ordinal)).ToListAsync();
    }

    private async Task<string> CreateLearnerAsync(string tenant)
    {
        var key = await First.CreateTenantAsync(tenant);
        await Second.CallAsync(HttpMethod.Put, Traffic.Learner, key, Traffic.Spec);
        return key;
    }

    private Task StartedAsync(string key, int episodes) =>
        Eventually.TrueAsync(async () =>
            (int?)(await new RetryingCaller(Second, key).GetAsync(Traffic.Learner))["episodes"]!["started"] == episodes);

    public sealed class Fixture : IAsyncLifetime
    {
        public SiloCluster Cluster { get; } = new();

        public Task InitializeAsync() =>
            Requirements.ReasonToSkip(Need.NpmTools) is null ? Cluster.StartAsync(silos: 2) : Task.CompletedTask;

        public async Task DisposeAsync() => await Cluster.DisposeAsync();
    }
}
