using Lolipop.Silo.Tests.Support;
using Lolipop.Testing;
using static Lolipop.Silo.Tests.Support.Specs;

namespace Lolipop.Silo.Tests.Learners;

[Collection(SharedServer.Name)]
public sealed class RolloutTests(TestServer server)
{
    [Fact]
    public async Task The_holdout_gets_the_baseline_and_the_status_shows_the_gain_over_it()
    {
        var learner = await server.NewLearnerAsync(Bandit(new { baseline = "a", holdoutShare = 0.2 }));
        await Eventually.TrueAsync(async () => (await learner.PullAsync(1, 20, Reward)).Count(action => action == "b") > 14);

        var started = await learner.StartManyAsync(1000);
        await learner.FinishManyAsync(started, episode => [Step("s", episode.Text("action"), Reward(episode.Text("action")))]);

        var held = started.Where(episode => (bool)episode["holdout"]!).ToList();
        Assert.InRange(held.Count, 140, 260);
        Assert.All(held, episode => Assert.Equal(("a", 1.0), (episode.Text("action"), episode.Number("probability"))));
        var gain = (await learner.GetAsync().Ok())["gain"]!;
        Assert.Equal(0.25, gain.Number("holdoutMean"), 1e-9);
        Assert.Equal(gain.Number("learnerMean") - 0.25, gain.Number("value"), 1e-9);
        Assert.InRange(gain.Number("low"), 0.1, gain.Number("value"));
        Assert.Equal(await learner.CountAsync("completed"), gain.Whole("learnerEpisodes") + gain.Whole("holdoutEpisodes"));
    }

    [Fact]
    public async Task Shadow_serves_only_the_baseline_learns_from_it_and_stays_out_of_the_gain()
    {
        var learner = await server.NewLearnerAsync(Bandit(new { baseline = "a", holdoutShare = 0.1, mode = "shadow" }));

        Assert.All(await learner.PullAsync(3, 50, Reward), action => Assert.Equal("a", action));

        await learner.UntilAsync(status => status.Whole("oracleCalls") > 0);
        await learner.PutAsync("", Bandit(new { baseline = "a", holdoutShare = 0.1 })).Ok();
        Assert.Contains("b", await learner.PullAsync(1, 200, Reward));
        var gain = (await learner.GetAsync().Ok())["gain"]!;
        Assert.Equal(200, gain.Whole("learnerEpisodes") + gain.Whole("holdoutEpisodes"));
    }

    [Fact]
    public async Task The_baseline_never_overrides_an_exclusion()
    {
        var learner = await server.NewLearnerAsync(Bandit(new { baseline = "a", mode = "shadow" }));

        var started = await learner.PostAsync("/episodes", new { exclude = new[] { "a" } }).Ok();

        Assert.Equal(("b", false), (started.Text("action"), (bool)started["holdout"]!));
    }

    [Fact]
    public async Task A_pinned_version_decides_and_is_kept_while_fits_go_on_until_it_is_unpinned()
    {
        var learner = await server.NewLearnerAsync(Bandit(new { window = 10 }));
        await learner.PullAsync(1, 5, Reward);
        await learner.UntilAsync(status => status.Whole("modelVersion") > 0);
        var explained = await learner.PostAsync("/explain", new { modelVersion = 1 });

        await learner.PutAsync("/pin", new { version = 1 }).Ok();
        while ((await learner.GetAsync().Ok()).Whole("latestModelVersion") < 105)
        {
            await learner.PullAsync(1, 1, Reward);
        }

        Assert.Equal(explained.Succeeded(), await learner.PostAsync("/explain"));
        Assert.All(await learner.StartManyAsync(40), episode => Assert.Equal(1, episode.Whole("modelVersion")));
        Assert.Equal(101, (await learner.GetAsync("/models").Ok()).Items("models").Length);
        Assert.NotEmpty(Convert.FromBase64String((await learner.GetAsync("/models/1").Ok()).Text("snapshot")));
        await learner.PutAsync("/pin", new { version = 2 }).Refused(404, "model_not_found");
        await learner.DeleteAsync("/pin").Ok();
        Assert.All(await learner.StartManyAsync(40), episode => Assert.InRange(episode.Whole("modelVersion"), 105, 110));
    }

    [Fact]
    public async Task With_a_window_fits_read_only_the_latest_episodes_and_follow_a_change()
    {
        var learner = await server.NewLearnerAsync(Bandit(new { window = 200 }));
        await ReportAsync(1000, best: "b");

        await ReportAsync(220, best: "a");

        await Eventually.TrueAsync(async () => await learner.BestAsync() is ("a", > 0.95));
        Assert.Equal(200, (await learner.GetAsync("/models").Ok()).Items("models")[0].Whole("episodes"));

        async Task ReportAsync(int episodes, string best)
        {
            var actions = Enumerable.Range(0, episodes).Select(i => i % 2 == 0 ? "a" : "b");
            var started = (await learner.StartManyAsync(episodes)).Zip(actions).ToDictionary();
            await learner.FinishManyAsync(
                started.Keys, episode => [Step("s", started[episode], started[episode] == best ? 1 : 0)]);
        }
    }

    [Fact]
    public async Task The_history_has_the_return_of_each_period_and_the_action_mix_of_each_step()
    {
        var learner = await server.NewLearnerAsync(Retries());
        await learner.FinishManyAsync(
            await learner.StartManyAsync(30), _ => [Step("declined", "wait", 0), Step("engaged", "retry", 0.5)]);
        server.Clock.Advance(TimeSpan.FromHours(1));
        await learner.FinishManyAsync(await learner.StartManyAsync(10), _ => [Step("declined", "email", 1)]);

        var history = await learner.GetAsync("/history").Ok();

        var periods = history.Items("returns").GroupBy(period => period.Number("meanReturn"), period => period.Whole("episodes"));
        Assert.Equal([(0.5, 30), (1, 10)], periods.Select(same => (same.Key, same.Sum())));
        Assert.Equal("""[{"wait":0.75,"email":0.25},{"retry":1},{}]""", history["actionMix"]!.ToJsonString());
    }

    private static double Reward(string action) => action == "b" ? 0.75 : 0.25;
}
