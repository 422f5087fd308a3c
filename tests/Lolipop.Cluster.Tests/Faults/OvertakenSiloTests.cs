using System.Web;
using Lolipop.Cluster.Tests.Harness;
using Lolipop.Cluster.Tests.InProcess;
using Lolipop.Testing;
using Lolipop.Testing.Faults;
using Lolipop.Testing.Processes;

namespace Lolipop.Cluster.Tests.Faults;

/// <summary>Two silos on one storage that each believe they are alone, like one that doesn't yet know of its death.</summary>
public sealed class OvertakenSiloTests(OvertakenSiloTests.Fixture silos) : IClassFixture<OvertakenSiloTests.Fixture>
{
    private readonly string _learner = $"/v1/learners/{SharedServer.NewName()}";

    [Fact]
    public async Task It_does_not_deny_a_learner_that_was_created_since()
    {
        await Assert.ThrowsAsync<RefusedException>(() => silos.Stale.GetAsync(_learner));
        await silos.Current.SendAsync(HttpMethod.Put, _learner, Traffic.Spec);

        Assert.Equal(0, (int)(await silos.Stale.GetAsync(_learner))["episodes"]!["started"]!);
    }

    [Fact]
    public async Task A_spec_that_it_acknowledges_is_stored_even_if_it_believes_that_nothing_changed()
    {
        await silos.Stale.SendAsync(HttpMethod.Put, _learner, Traffic.Spec);
        await silos.Current.DeleteAsync(_learner);

        await silos.Stale.SendAsync(HttpMethod.Put, _learner, Traffic.Spec);

        Assert.Equal(0, (int)(await silos.Current.GetAsync(_learner))["episodes"]!["started"]!);
    }

    [Theory]
    [InlineData("GET", "/episodes/a", null)]
    [InlineData("POST", "/episodes", """{"id": "b"}""")]
    public async Task Its_shards_of_a_deleted_learner_neither_show_nor_take_episodes(string method, string path, string? body)
    {
        await silos.Stale.SendAsync(HttpMethod.Put, _learner, Traffic.Spec);
        await silos.Stale.PostAsync($"{_learner}/episodes", new { id = "a" });
        await silos.Current.DeleteAsync(_learner);

        var refusal = await Assert.ThrowsAsync<RefusedException>(() => silos.Stale.SendAsync(new(method), _learner + path, body));

        Assert.Contains("learner_not_found", refusal.Message);
    }

    [Fact]
    public async Task Between_them_they_give_out_a_jobs_budget_once()
    {
        const int Budget = 12;
        var job = _learner.Replace("learners", "explorations");
        var spec = $$"""{"horizon": 1, "states": ["s"], "actions": ["a"], "start": "s", "shards": 4, "episodes": {{Budget}}}""";
        await silos.Stale.SendAsync(HttpMethod.Put, job, spec);

        var played = 0;
        var refusal = await Assert.ThrowsAsync<RefusedException>(async () =>
        {
            for (; ; played++)
            {
                var caller = played % 2 == 0 ? silos.Current : silos.Stale;
                await caller.PostAsync($"{job}/episodes", new { id = played });
                await caller.PostAsync($"{job}/episodes/{played}/outcome", """{"steps": [{"state": "s", "action": "a"}]}""");
            }
        });

        Assert.Contains("job_over", refusal.Message);
        Assert.Equal(Budget, played);
    }

    [Fact]
    public async Task Its_late_deletion_spares_a_new_learner_of_the_same_name()
    {
        await silos.Stale.SendAsync(HttpMethod.Put, _learner, Traffic.Spec);
        var frozen = new TaskCompletionSource();
        var thawed = new TaskCompletionSource();
        silos.StaleCluster.Rule = async (_, request) =>
        {
            // Only the deletion lists the whole learner. A shard that is still loading lists its own folder within that.
            if (HttpUtility.ParseQueryString(request.Url.Query)["prefix"] == $"journals/acme{_learner[3..]}/")
            {
                frozen.TrySetResult();
                await thawed.Task;
            }

            return await request.Deliver();
        };
        var deleting = silos.StaleCluster.Silos[0].SendAsync(HttpMethod.Delete, _learner, silos.Key);
        await frozen.Task.WaitAsync(Eventually.Limit);
        await silos.Current.SendAsync(HttpMethod.Put, _learner, Traffic.Spec);
        await silos.Current.PostAsync($"{_learner}/episodes", new { id = "a" });

        await silos.Stale.GetAsync(_learner);
        thawed.SetResult();
        (await deleting).Dispose();

        // A change waits its turn behind the deletion.
        await silos.Stale.SendAsync(HttpMethod.Put, _learner, Traffic.Spec);
        Assert.Equal("open", (string?)(await silos.Stale.GetAsync($"{_learner}/episodes/a"))["status"]);
    }

    public sealed class Fixture : IAsyncLifetime
    {
        private static readonly MemoryBlobService Storage = new();

        internal SimulatedCluster StaleCluster { get; } = new(Storage, size: 1);

        internal string Key { get; private set; } = "";

        internal RetryingCaller Stale => new(() => StaleCluster.Silos, Key);

        internal RetryingCaller Current => new(() => CurrentCluster.Silos, Key);

        private SimulatedCluster CurrentCluster { get; } = new(Storage, size: 1);

        public async Task InitializeAsync() =>
            Key = await new RetryingCaller(() => CurrentCluster.Silos, ServerProcess.AdminKey).CreateTenantAsync("acme");

        public async Task DisposeAsync()
        {
            await StaleCluster.DisposeAsync();
            await CurrentCluster.DisposeAsync();
        }
    }
}
