using System.Text.Json;
using Lolipop.Testing;
using Lolipop.Testing.Processes;

namespace Lolipop.Client.Tests.Explorations;

public sealed class ExplorationTests(SharedServer server) : ServerTest(server)
{
    private static readonly ExplorationSpec Spec = new()
    {
        Horizon = 2,
        States = ["shut", "open"],
        Actions = ["push", "pull"],
        Start = "shut",
        Episodes = 200,
    };

    [Fact]
    public async Task A_job_that_is_run_to_its_end_gives_plans_a_model_and_a_warm_start()
    {
        var job = await SubmitAsync();
        List<Door> doors = [];

        var status = await job.RunAsync(() => Keep(new Door()), parallelism: 4);

        Assert.Equal((JobStatus.Done, 200, 4), (status.Status, status.Episodes.Completed, status.OracleCalls));
        Assert.Equal([true, true, true, true], doors.Select(door => door.IsDisposed));

        RewardTerm[] beingOpen = [new(1, State: "open")];
        var free = await job.PlanAsync(null, beingOpen);
        var thrifty = await job.PlanAsync(null, beingOpen, [new PlanConstraint([new(1, Action: "pull")], AtMost: 0.25)]);
        Assert.Equal("pull", free.Policy.ActionAt(0, "shut"));
        Assert.Equal(1, free.Value, 0.05);
        Assert.Equal(0.25, thrifty.Policy.ProbabilitiesAt(0, "shut")["pull"], 1e-6);
        Assert.Equal(0.25, Assert.Single(thrifty.Constraints).ExpectedCost, 1e-6);

        using var model = await JsonDocument.ParseAsync(await job.ExportModelAsync());
        Assert.Equal(JsonValueKind.Object, model.RootElement.ValueKind);
        var learner = await CreateLearnerAsync(Dunning with { States = Spec.States, Actions = Spec.Actions, Start = "shut" });
        Assert.Equal(200, await learner.WarmStartAsync("door"));

        Door Keep(Door door)
        {
            doors.Add(door);
            return door;
        }
    }

    [Fact]
    public async Task An_environment_that_throws_stops_the_run_and_costs_no_budget()
    {
        var job = await SubmitAsync();

        await Assert.ThrowsAsync<NotSupportedException>(
            () => job.RunAsync(() => new Door(() => throw new NotSupportedException())));

        await Eventually.TrueAsync(async () => (await job.GetStatusAsync()).Episodes is { Skipped: 1, Open: 0 });
        Assert.Equal(200, (await job.RunAsync(() => new Door(), parallelism: 4)).Episodes.Completed);
    }

    [Fact]
    public async Task Stopping_a_run_leaves_no_episode_open_for_the_next_run_to_wait_for()
    {
        var (job, steps) = (await SubmitAsync(), 0);
        using var stop = new CancellationTokenSource();

        await Assert.ThrowsAnyAsync<OperationCanceledException>(() => job.RunAsync(
            () => new Door(() => Interlocked.Increment(ref steps) == 60 ? stop.CancelAsync() : Task.CompletedTask),
            parallelism: 16,
            cancellationToken: stop.Token));

        var episodes = (await job.RunAsync(() => new Door(), parallelism: 4).WaitAsync(Eventually.Limit)).Episodes;
        Assert.Equal((200, 0, 0), (episodes.Completed, episodes.Open, episodes.Expired));
    }

    [Fact]
    public async Task Cancelling_a_job_ends_its_runners_and_waiters()
    {
        var job = await SubmitAsync();
        var waiting = job.WaitAsync();

        var status = await job.RunAsync(() => new Door(() => job.CancelAsync()), parallelism: 2);

        Assert.Equal((JobStatus.Cancelled, JobStatus.Cancelled), (status.Status, (await waiting).Status));
        await Assert.ThrowsAsync<LolipopConflictException>(() => job.ExportModelAsync());
        Assert.Equal("door", Assert.Single(await Client.ListExplorationsAsync()).Name);
        await job.DeleteAsync();
        Assert.Empty(await Client.ListExplorationsAsync());
    }

    private async Task<ExplorationClient> SubmitAsync()
    {
        var job = Client.GetExploration("door");
        await job.SubmitAsync(Spec);
        return job;
    }

    /// <summary>Opens when pulled and shuts when pushed. It leaves its start state to the spec.</summary>
    private sealed class Door(Func<Task>? onStep = null) : IEpisodeEnvironment, IDisposable
    {
        public bool IsDisposed { get; private set; }

        public ValueTask<EpisodeStart> ResetAsync(CancellationToken cancellationToken) => new(new EpisodeStart(null));

        public async ValueTask<Transition> StepAsync(string action, CancellationToken cancellationToken)
        {
            await (onStep?.Invoke() ?? Task.CompletedTask);
            return new Transition(action == "pull" ? "open" : "shut");
        }

        public void Dispose() => IsDisposed = true;
    }
}
