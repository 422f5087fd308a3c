using System.Text.Json.Nodes;
using Lolipop.Silo.Tests.Support;
using Lolipop.Simulation.Environments;
using Lolipop.Testing;
using static Lolipop.Silo.Tests.Support.Specs;

namespace Lolipop.Silo.Tests.Jobs;

[Collection(SharedServer.Name)]
public sealed class JobTests(TestServer server)
{
    private static readonly World Dunning = World.Named("dunning");

    [Theory]
    [InlineData("calibrated", 132)]
    [InlineData("paper", 100)]
    public async Task A_greedy_batching_client_spends_the_exact_budget_over_every_segment_with_2H_fits(
        string tuning, int mostOnOneCover)
    {
        var job = await server.NewJobAsync(DunningSpec(new { episodes = 800, tuning, epsilon = 0.01 }));

        var episodes = await new Player(Dunning, job, seed: 1).ExploreAsync(size: 300);

        var status = await job.GetAsync().Ok();
        Assert.Equal(
            ("done", 8, 800), (status.Text("status"), status.Whole("oracleCalls"), status["episodes"]!.Whole("completed")));
        Assert.InRange(status.Number("estimatedError"), 0.01, 1);
        Assert.False((bool)status["accuracy"]!["enough"]!);
        var segments = episodes.CountBy(episode => (episode.Whole("epoch"), episode.Whole("segment"))).ToList();
        Assert.Equal(8, segments.Count);
        Assert.All(segments, segment => Assert.InRange(segment.Value, 1, mostOnOneCover));
    }

    [Fact]
    public async Task Workers_that_loop_until_they_get_a_conflict_share_the_exact_budget()
    {
        var job = await server.NewJobAsync(Retries(new { episodes = 150, returnRange = (int[]?)null }));

        await Task.WhenAll(Enumerable.Range(0, 8).Select(async _ =>
        {
            while (await job.PostAsync("/episodes") is { Status: not 409 } reply)
            {
                if (reply.Status != 429)
                {
                    await job.PostAsync(
                        $"/episodes/{JsonNode.Parse(reply.Succeeded().Body)!.Text("id")}/steps", new { step = 0 }).Ok();
                }
            }
        }));

        var status = await job.GetAsync().Ok();
        Assert.Equal(
            ("done", 6, 150), (status.Text("status"), status.Whole("oracleCalls"), status["episodes"]!.Whole("started")));
    }

    [Fact]
    public async Task Abandoned_and_skipped_episodes_teach_nothing_and_return_to_the_budget()
    {
        var job = await server.NewJobAsync(Bandit(new { episodes = 4, tuning = "paper", episodeTimeout = "PT1H" }));
        await job.StartAsync("abandoned").Ok();
        await job.StartAsync("skipped").Ok();
        Assert.Equal("job_busy", (await job.StartManyAsync(1))[0]["error"]!.Text("code"));

        await job.FinishAsync("skipped").Ok();
        server.Clock.Advance(TimeSpan.FromHours(2));

        Assert.Equal(0, (await job.UntilAsync(status => status["episodes"]!.Whole("expired") == 1)).Whole("oracleCalls"));
        await job.PullAsync(4, 1, _ => 0);
        var counts = (await job.UntilAsync(status => status.Text("status") == "done"))["episodes"]!;
        Assert.Equal((6, 4, 0), (counts.Whole("started"), counts.Whole("completed"), counts.Whole("open")));
        await job.StartAsync("late").Refused(409, "job_over", "done");
        await job.StartAsync("abandoned").Ok();
        await job.PostAsync("/cancel").Refused(409, "job_over");
    }

    [Fact]
    public async Task A_job_is_submitted_once_listed_cancelled_and_deleted()
    {
        var job = await server.NewJobAsync(Bandit(new { episodes = 100, seed = (int?)null }));
        await job.StartAsync("a").Ok();
        Assert.Equal(200, (await job.PutAsync("", Bandit(new { episodes = 100, seed = (int?)null }))).Status);
        await job.PutAsync("", Bandit(new { episodes = 200 })).Refused(409, "incompatible_spec");

        Assert.Equal(await job.PostAsync("/cancel"), await job.PostAsync("/cancel"));

        Assert.Equal(
            "cancelled", Assert.Single((await job.Root.GetAsync("/v1/explorations").Ok()).Items("explorations")).Text("status"));
        await job.StartAsync("b").Refused(409, "job_over", "cancelled");
        await job.DeleteAsync().Ok();
        await job.GetAsync().Refused(404, "job_not_found");
        Assert.Empty(await server.StoredAsync($"{job.Tenant}/"));
    }

    [Fact]
    public async Task A_learner_that_starts_from_a_job_loses_less_than_a_cold_one_and_copies_it_once()
    {
        var job = await server.NewJobAsync(DunningSpec(new { episodes = 1600 }));
        var reordered =
            DunningSpec(new { actions = Dunning.Problem.Actions.Reverse(), states = Dunning.Problem.States.Reverse() });
        var (warm, cold) = (await job.Root.CreateAsync("/v1/learners/warm", reordered), await job.Root.CreateAsync(
            "/v1/learners/cold", reordered));
        await warm.PostAsync("/warm-start", new { exploration = "j" }).Refused(409, "job_not_done", "running");
        await new Player(Dunning, job, seed: 1).ExploreAsync(size: 200, withRewards: true);

        Assert.Equal(1600, (await warm.PostAsync("/warm-start", new { exploration = "j" }).Ok()).Whole("imported"));

        Assert.Equal(1600, (await warm.PostAsync("/warm-start", new { exploration = "j" }).Ok()).Whole("duplicates"));
        await Eventually.TrueAsync(
            async () => (await warm.GetAsync("/models").Ok()).Items("models").Any(model => model.Whole("episodes") > 1500));
        var (warmed, unwarmed) = (new Player(Dunning, warm, seed: 2), new Player(Dunning, cold, seed: 2));
        await Task.WhenAll(warmed.PlayAsync(200), unwarmed.PlayAsync(200));
        Assert.InRange(warmed.Regret, 0, unwarmed.Regret / 2);
    }

    [Fact]
    public async Task Episodes_without_rewards_reach_a_learner_without_them_and_only_if_it_has_the_jobs_structure()
    {
        var job = await server.NewJobAsync(Bandit(new { episodes = 2 }));
        foreach (var id in (string[])["a", "b"])
        {
            await job.StartAsync(id).Ok();
            await job.FinishAsync(id, new { state = "s", action = "a" }).Ok();
        }

        await job.UntilAsync(status => status.Text("status") == "done");
        var learner = await job.Root.CreateAsync("/v1/learners/l", Bandit());
        var misfit = await job.Root.CreateAsync("/v1/learners/misfit", Bandit(new { actions = new[] { "a" } }));

        await learner.PostAsync("/warm-start", new { exploration = "j" }).Ok();
        await misfit.PostAsync("/warm-start", new { exploration = "j" }).Refused(409, "incompatible_spec", "'b'");

        // Had the missing rewards been read as 0, they would dilute this one.
        await learner.FinishManyAsync(await learner.StartManyAsync(1), _ => [Step("s", "a", 1)]);
        await Eventually.TrueAsync(async () => await learner.BestAsync() is ("a", > 0.45));
        Assert.Equal((2, 0), (await learner.CountAsync("imported"), await misfit.CountAsync("imported")));
    }

    private static JsonObject DunningSpec(object changes) =>
        Change(Change(Dunning.Spec().ToJsonString(), new { seed = 1 }).ToJsonString(), changes);
}
