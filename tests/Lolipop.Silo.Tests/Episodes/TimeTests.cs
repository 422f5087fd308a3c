using Lolipop.Silo.Tests.Support;
using Lolipop.Testing;
using static Lolipop.Silo.Tests.Support.Specs;

namespace Lolipop.Silo.Tests.Episodes;

[Collection(SharedServer.Name)]
public sealed class TimeTests(TestServer server)
{
    [Fact]
    public async Task Expiry_ends_the_pending_step_with_the_default_reward_and_a_late_report_is_a_counted_conflict()
    {
        var learner = await server.NewLearnerAsync(Retries(new { episodeTimeout = "PT1H", defaultReward = 0.25 }));
        using var metrics = new Metrics(server, learner.Tenant);
        await learner.StartAsync("a").Ok();
        var step = await learner.StepAsync("a", 0, 0.5, "engaged").Ok();

        server.Clock.Advance(TimeSpan.FromMinutes(61));

        await learner.StepAsync("a", 1, 0.25, null).Refused(409, "episode_expired", "expired");
        await learner.FinishAsync("a", Step("declined", "wait", 1)).Refused(409, "episode_expired");
        Assert.Equal(step.ToJsonString(), (await learner.StepAsync("a", 0, 0.5, "engaged").Ok()).ToJsonString());
        var episode = await learner.GetAsync("/episodes/a").Ok();
        Assert.Equal(
            ("expired", 0.75, step.Text("action")),
            (episode.Text("status"), episode.Number("return"), episode["steps"]![1]!.Text("action")));
        Assert.Equal((1, 2), (await learner.CountAsync("expired"), metrics.Sum("lolipop.reports.late")));
    }

    [Fact]
    public async Task Episodes_expire_and_are_learned_from_with_no_request()
    {
        var learner = await server.NewLearnerAsync(Bandit(new { episodeTimeout = "PT1H" }));
        using var metrics = new Metrics(server, learner.Tenant);
        await learner.StartManyAsync(30);

        server.Clock.Advance(TimeSpan.FromMinutes(61));

        await Eventually.TrueAsync(
            () => Task.FromResult(metrics.Sum("lolipop.episodes.expired") == 30 && metrics.Sum("lolipop.oracle.calls") > 0));
    }

    [Fact]
    public async Task With_an_outcome_delay_a_better_action_that_pays_late_beats_a_worse_one_that_pays_at_once()
    {
        var learner = await server.NewLearnerAsync(Bandit(new { outcomeDelay = "PT1H" }));
        var started = (await learner.StartManyAsync(200)).ToLookup(episode => episode.Text("action"));
        server.Clock.Advance(TimeSpan.FromSeconds(1));
        await learner.FinishManyAsync(started["a"], _ => [Step("s", "a", 0.4)]);
        server.Clock.Advance(TimeSpan.FromMinutes(59));
        await learner.FinishManyAsync(started["b"], _ => [Step("s", "b", 0.6)]);
        Assert.Equal(0, (await learner.GetAsync().Ok()).Whole("oracleCalls"));

        server.Clock.Advance(TimeSpan.FromMinutes(2));

        await UntilFittedAsync(learner, 190);
        Assert.Equal("b", (await learner.BestAsync()).Action);
    }

    [Fact]
    public async Task A_learner_that_only_hears_of_successes_gets_its_failures_from_expiry_before_any_fit()
    {
        var learner = await server.NewLearnerAsync(Bandit(new { episodeTimeout = "PT1H", outcomeDelay = "PT1H" }));
        var started = (await learner.StartManyAsync(1000)).ToLookup(episode => episode.Text("action"));
        await learner.FinishManyAsync(started["a"].Where((_, i) => i % 10 < 1), _ => [Step("s", "a", 1)]);
        await learner.FinishManyAsync(started["b"].Where((_, i) => i % 10 < 3), _ => [Step("s", "b", 1)]);

        server.Clock.Advance(TimeSpan.FromMinutes(61));

        await UntilFittedAsync(learner, 950);
        var (action, value) = await learner.BestAsync();
        Assert.Equal("b", action);
        Assert.Equal(0.3, value, 0.03);
        var first = await learner.PostAsync("/explain", new { modelVersion = 1 }).Ok();
        Assert.InRange(first["best"]!.Number("value"), 0, 0.6);
    }

    private static Task UntilFittedAsync(Api learner, int episodes) =>
        Eventually.TrueAsync(
            async () =>
                (await learner.GetAsync("/models").Ok()).Items("models").Any(model => model.Whole("episodes") >= episodes));
}
