using Lolipop.Silo.Tests.Support;
using Lolipop.Simulation.Environments;
using Lolipop.Testing;
using Lolipop.Testing.Faults;
using static Lolipop.Silo.Tests.Support.Specs;

namespace Lolipop.Silo.Tests.Durability;

[Collection(DisturbedServer.Name)]
public sealed class RestartTests(TestServer server)
{
    [Fact]
    public async Task A_restart_in_mid_epoch_keeps_the_epoch_state_covers_decisions_and_history()
    {
        var world = World.Named("dunning");
        var learner = await server.NewLearnerAsync(world.Spec());
        var played = await new Player(world, learner, seed: 1).PlayAsync(300);
        await Eventually.TrueAsync(
            async () => (await learner.GetAsync("/models").Ok()).Items("models").Any(model => model.Whole("episodes") > 250));
        await learner.StartAsync("open").Ok();
        await learner.StepAsync("open", 0, 0, world.Problem.States[1]).Ok();
        await server.CatchUpAsync(learner);
        var before = await ReadAsync();

        await server.RestartAsync();

        Assert.Equal(before, await ReadAsync());
        await learner.StepAsync("open", 1, 0, null).Ok();

        async Task<Reply[]> ReadAsync() => Array.ConvertAll(
            await Task.WhenAll(
                learner.GetAsync(),
                learner.GetAsync("/history"),
                learner.GetAsync($"/episodes/{played[0].Text("id")}"),
                learner.PostAsync("/explain"),
                learner.StartAsync("open"),
                learner.StepAsync("open", 0, 0, world.Problem.States[1])),
            reply => reply.Succeeded());
    }

    [Fact]
    public async Task A_learner_whose_oracle_is_no_longer_registered_is_named_and_loses_nothing()
    {
        var tenant = await server.NewTenantAsync();
        var learner = await tenant.CreateAsync("/v1/learners/custom", Bandit(new { oracle = "controlled" }));
        await learner.StartAsync("a").Ok();

        server.HasOracle = false;
        await server.RestartAsync();
        server.HasOracle = true;

        await tenant.GetAsync("/v1/learners").Refused(409, "incompatible_spec", "'custom'", "'controlled'");
        await server.RestartAsync();
        await learner.FinishAsync("a", Step("s", "a", 1)).Ok();
    }

    [Fact]
    public async Task After_a_restart_expiry_a_due_fit_and_a_job_go_on_with_no_request()
    {
        var learner = await server.NewLearnerAsync(Bandit(new { episodeTimeout = "PT1H" }));
        var job = await server.NewJobAsync(Bandit(new { episodes = 2 }));
        await learner.StartManyAsync(20);
        await job.PullAsync(1, 1, _ => 0);
        await job.StartAsync("last").Ok();
        server.Faults.Rule = (operation, _) => operation == StorageOperation.WriteBlob ? Fault.Before : Fault.None;
        await job.FinishAsync("last", Step("s", "a", 0)).Ok();

        await server.RestartAsync(whileDown: _ => server.Clock.Advance(TimeSpan.FromHours(2)));
        using var learned = new Metrics(server, learner.Tenant);
        using var explored = new Metrics(server, job.Tenant);
        server.Faults.Rule = null;

        await Eventually.TrueAsync(() => Task.FromResult(
            learned.Gauge("lolipop.episodes.open") == 0 && learned.Gauge("lolipop.model.version") > 0
                && explored.Gauge("lolipop.job.status") == 1));
        Assert.Equal((20, "done"), (await learner.CountAsync("expired"), (await job.GetAsync().Ok()).Text("status")));
    }

    [Fact]
    public async Task A_job_stopped_half_way_finishes_with_the_right_counts()
    {
        var world = World.Named("riverswim");
        var job = await server.NewJobAsync(Change(world.Spec().ToJsonString(), new { episodes = 400 }));
        var player = new Player(world, job, seed: 1);
        while (await job.CountAsync("completed") < 200)
        {
            await player.PlayAsync(20);
        }

        await server.RestartAsync();

        await player.ExploreAsync(20);
        var status = await job.GetAsync().Ok();
        Assert.Equal(("done", 2 * world.Problem.Horizon), (status.Text("status"), status.Whole("oracleCalls")));
        Assert.Equal((400, 400), (status["episodes"]!.Whole("started"), status["episodes"]!.Whole("completed")));
    }
}
