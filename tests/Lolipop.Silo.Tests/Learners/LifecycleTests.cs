using System.Text.Json.Nodes;
using Lolipop.Silo.Tests.Support;
using Lolipop.Testing;
using static Lolipop.Silo.Tests.Support.Specs;

namespace Lolipop.Silo.Tests.Learners;

[Collection(SharedServer.Name)]
public sealed class LifecycleTests(TestServer server)
{
    [Fact]
    public async Task Putting_a_spec_again_or_as_it_is_read_back_changes_nothing()
    {
        var learner = await server.NewLearnerAsync(Retries(new { seed = (int?)null }));
        var status = await learner.GetAsync();

        Assert.Equal(status, await learner.PutAsync("", Retries(new { seed = (int?)null })));
        Assert.Equal(status, await learner.PutAsync("", JsonNode.Parse(status.Body)!["spec"]!));
    }

    [Fact]
    public async Task A_deleted_learner_leaves_nothing_and_its_successor_starts_afresh()
    {
        var learner = await server.NewLearnerAsync(Bandit());
        await learner.Root.CreateAsync("/v1/learners/l2", Bandit());
        await learner.StartAsync("a").Ok();
        await learner.PullAsync(3, 20, _ => 1);

        Assert.Equal(204, (await learner.DeleteAsync()).Status);

        Assert.Empty(await server.StoredAsync($"{learner.Tenant}/learners/l/"));
        Assert.Equal(
            ["l2"], (await learner.Root.GetAsync("/v1/learners").Ok()).Items("learners").Select(status => status.Text("name")));
        await learner.StartAsync("a").Refused(404, "learner_not_found");
        await learner.DeleteAsync().Refused(404, "learner_not_found");
        await learner.Root.CreateAsync(learner.Route, Retries());
        await learner.GetAsync("/episodes/a").Refused(404, "episode_not_found");
        Assert.Equal(0, (await learner.StartAsync("a").Ok()).Whole("modelVersion"));
    }

    [Fact]
    public async Task Deleting_a_learner_under_traffic_leaves_nothing()
    {
        var learner = await server.NewLearnerAsync(Bandit());
        var clients = Enumerable.Range(0, 8).Select(async client =>
        {
            for (var (i, status) = (0, 200); status != 404; i++)
            {
                var (id, steps) = ($"{client}-{i}", new[] { Step("s", "a", 1) });
                var batch = new { start = new[] { new { id } }, outcomes = new[] { new { id, steps } } };
                status = (await learner.PostAsync("/batch", batch)).Status;
                Assert.Contains(status, (int[])[200, 404, 503]);
            }
        }).ToList();
        await learner.UntilAsync(status => status.Whole("oracleCalls") > 2);

        await learner.DeleteAsync().Ok();

        await Task.WhenAll(clients);
        Assert.Empty(await server.StoredAsync($"{learner.Tenant}/"));
    }

    [Fact]
    public async Task An_added_action_gets_tried_while_open_episodes_finish_and_nothing_learned_is_lost()
    {
        var learner = await server.NewLearnerAsync(Bandit());
        await learner.PullAsync(10, 30, action => action == "b" ? 0.6 : 0.1);
        var open = await learner.StartAsync("open");
        await learner.UntilAsync(status => status.Whole("oracleCalls") > 1);

        await learner.PutAsync(
            "",
            Bandit(
                new { actions = new[] { "c", "a", "b" }, states = new[] { "t", "s" }, features = new { age = "number" } })).Ok();

        Assert.Equal("b", (await learner.BestAsync()).Action);
        Assert.Equal(open.Succeeded(), await learner.StartAsync("open"));
        await learner.StepAsync("open", 0, 0.5, "t").Ok();
        await Eventually.TrueAsync(async () =>
            (await learner.PullAsync(1, 30, action => action switch { "c" => 1, "b" => 0.6, _ => 0.1 }))
                .Count(action => action == "c") > 25);
    }

    [Fact]
    public async Task A_retired_action_is_no_longer_served_and_may_still_be_reported()
    {
        var learner = await server.NewLearnerAsync(Bandit());
        await learner.StartAsync("open").Ok();

        await learner.PutAsync("", Bandit(new { retiredActions = new[] { "a" } })).Ok();

        await learner.FinishAsync("open", Step("s", "a", 1)).Ok();
        Assert.All(await learner.StartManyAsync(50), episode => Assert.Equal("b", episode.Text("action")));
    }

    [Fact]
    public async Task An_incompatible_change_says_why_and_changes_nothing()
    {
        var learner = await server.NewLearnerAsync(Retries());
        var before = await learner.GetAsync();

        await learner.PutAsync("", Retries(new { horizon = 4 })).Refused(409, "incompatible_spec", "horizon", "3", "4");
        await learner.PutAsync("", Retries(new { actions = new[] { "wait" } }))
            .Refused(409, "incompatible_spec", "'retry'", "retiredActions");
        await learner.PutAsync("", Retries(new { oracle = "magic" })).Refused(400, "invalid_request", "'magic'");

        Assert.Equal(before, await learner.GetAsync());
    }
}
