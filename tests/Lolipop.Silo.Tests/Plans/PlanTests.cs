using System.Text.Json.Nodes;
using Lolipop.Silo.Tests.Support;

namespace Lolipop.Silo.Tests.Plans;

[Collection(SharedServer.Name)]
public sealed class PlanTests(TestServer server)
{
    /// <summary>From "home", "pay" leads to "away" on the pro plan, and everything else stays. Nothing leads to "moon".</summary>
    private const string Trip = """
        {"horizon": 2, "states": ["home", "away", "moon"], "actions": ["stay", "pay"], "start": "home",
         "features": {"plan": "category"}, "episodes": 400, "epsilon": 0.001, "seed": 1}
        """;

    [Fact]
    public async Task A_finished_job_plans_for_any_reward_context_and_budget()
    {
        var job = await FinishedJobAsync();
        object[] rewards = [new { state = "away", reward = 1 }, new { state = "away", step = 1, reward = 1 }];
        object[] Budget(double atMost) =>
            [new { costs = new object[] { new { action = "pay", reward = 1 }, new { step = 0, reward = 1 } }, atMost }];

        var pro = await job.PostAsync("/plan", new { context = new { plan = "pro" }, rewards }).Ok();
        var free = await job.PostAsync("/plan", new { context = new { plan = "free" }, rewards }).Ok();
        var thrifty =
            await job.PostAsync("/plan", new { context = new { plan = "pro" }, rewards, constraints = Budget(1.25) }).Ok();

        Assert.Equal("pay", pro["policy"]![0]!.Text("home"));
        Assert.Equal(2, pro.Number("value"), 2 * pro.Number("estimatedError"));
        Assert.Equal(0, free.Number("value"), 0.1);
        Assert.Equal(0.25, thrifty["policy"]![0]!["home"]!.Number("pay"), 9);
        Assert.Equal(1.25, thrifty.Items("constraints").Single().Number("expectedCost"), 9);
        await job.PostAsync("/plan", new { rewards, constraints = Budget(0.5) })
            .Refused(400, "infeasible", "constraints[0]", "cost is 1.");
        await job.PostAsync("/plan", new { rewards = new[] { new { state = "awya", reward = 1 } } })
            .Refused(400, "invalid_request", "rewards[0].state", "'away'");
        await job.PostAsync("/plan", new { rewards = new[] { new { step = 2, reward = 1 } } })
            .Refused(400, "invalid_request", "rewards[0].step");
    }

    [Fact]
    public async Task The_model_shows_its_transitions_its_visits_and_what_was_never_reached()
    {
        var job = await FinishedJobAsync();

        var model = await job.GetAsync("/model").Ok();
        var pro = (await job.GetAsync("/model?context=" + Uri.EscapeDataString("""{"plan":"pro"}""")).Ok())
            .Items("contexts").Single();

        Assert.Equal(
            ("lolipop.exploration-model", 1, 400), (model.Text("format"), model.Whole("formatVersion"), model.Whole("episodes")));
        Assert.Equal(400, model["visits"]![0]!["home"]!.AsObject().Sum(action => action.Value!.GetValue<int>()));
        Assert.Equal("""{"states":["moon"],"actions":[]}""", model["neverReached"]!.ToJsonString());
        Assert.Equal(2, model.Items("contexts").Length);
        var paying = pro.Items("transitions").Single(row => row.Text("state") == "home" && row.Text("action") == "pay");
        Assert.Equal(1, paying["next"]!.Number("away"), 0.05);
        Assert.False(model["accuracy"]!["enough"]!.GetValue<bool>());
        Assert.Equal(128 * 81 * 8 * Math.Log(1000 / 0.05) * 1e6, model["accuracy"]!.Number("paperEpisodes"), 1.0);
        await job.GetAsync("/model?context=pro").Refused(400, "invalid_request", "JSON object");
    }

    [Fact]
    public async Task A_job_that_is_still_running_has_no_model_or_plans()
    {
        var job = await server.NewJobAsync(Trip);

        await job.GetAsync("/model").Refused(409, "job_not_done");
        await job.PostAsync("/plan", """{"rewards": []}""").Refused(409, "job_not_done");
    }

    [Fact]
    public async Task A_learner_can_solve_its_covers_as_linear_programs_and_fit_boosted_trees()
    {
        var learner = await server.NewLearnerAsync(Specs.Retries(new { coverSolver = "lp", oracle = "boosted" }));
        for (var round = 0; round < 6; round++)
        {
            var started = await learner.StartManyAsync(40, new { amount = round });
            await learner.FinishManyAsync(started, episode => episode.Text("action") == "email"
                ? [Specs.Step("declined", "email", 0), Specs.Step("engaged", episode["policy"]![1]!.Text("engaged"), 1)]
                : [Specs.Step("declined", episode.Text("action"), 0)]);
            await learner.UntilAsync(status => status.Whole("modelVersion") > round);
        }

        Assert.Equal("boosted", (await learner.GetAsync().Ok()).Text("oracle"));
        Assert.Equal("email", (await learner.BestAsync("declined")).Action);
    }

    private async Task<Api> FinishedJobAsync()
    {
        var job = await server.NewJobAsync(Trip);
        for (var batch = 0; batch < 8; batch++)
        {
            var plan = batch % 2 == 0 ? "pro" : "free";
            await job.FinishManyAsync(await job.StartManyAsync(50, new { plan }), episode => Play(episode, plan));
        }

        await job.UntilAsync(status => status.Text("status") == "done");
        return job;
    }

    private static object[] Play(JsonNode episode, string plan)
    {
        var state = episode.Text("action") == "pay" && plan == "pro" ? "away" : "home";
        return [new { state = "home", action = episode.Text("action") },
            new { state, action = episode["policy"]![1]!.Text(state) }];
    }
}
