using System.Text.Json.Nodes;
using Lolipop.Silo.Tests.Support;
using static Lolipop.Silo.Tests.Support.Specs;

namespace Lolipop.Silo.Tests.Learners;

[Collection(DisturbedServer.Name)]
public sealed class IgnoreTests(TestServer server)
{
    [Fact]
    public async Task A_period_of_wrong_rewards_leaves_the_model_the_evaluation_and_the_gain_until_it_is_brought_back()
    {
        var learner = await server.NewLearnerAsync(Spec(null));
        await learner.PullAsync(batches: 4, size: 50, action => action == "b" ? 0.75 : 0.25);
        var before = (await learner.GetAsync().Ok())["gain"]!;
        var evaluation = await EvaluateAsync(learner);
        var from = server.Clock.GetUtcNow();
        await learner.PullAsync(batches: 6, size: 100, action => action == "a" ? 1 : 0);
        var late = await learner.StartManyAsync(40);
        var to = server.Clock.GetUtcNow();
        await server.CatchUpAsync(learner);
        Assert.Equal("a", (await learner.BestAsync()).Action);

        // The periods overlap, and the late episodes close after the change.
        await learner.PutAsync("", Spec([new { from, to }, new { from = from.AddTicks(500), to }])).Ok();
        await server.CatchUpAsync(learner);
        Assert.Equal((200, "b"), (await TrainedOnAsync(learner), (await learner.BestAsync()).Action));
        await learner.FinishManyAsync(late, episode => [Step("s", episode.Text("action"), 0)]);

        foreach (var _ in Enumerable.Range(0, 2))
        {
            var gain = (await learner.GetAsync().Ok())["gain"]!;
            Assert.All(["value", "low", "learnerEpisodes"], name => Assert.Equal(before.Number(name), gain.Number(name), 1e-9));
            Assert.Equal(evaluation, await EvaluateAsync(learner));
            await server.RestartAsync();
        }

        var back = (await learner.PutAsync("", Spec(null)).Ok())["gain"]!;
        await server.CatchUpAsync(learner);
        Assert.Equal((840, 840), (await TrainedOnAsync(learner), back.Whole("learnerEpisodes") + back.Whole("holdoutEpisodes")));
    }

    [Fact]
    public async Task Ignoring_everything_gives_a_model_of_nothing_that_still_decides()
    {
        var learner = await server.NewLearnerAsync(Spec(null));
        await learner.PullAsync(batches: 1, size: 50, _ => 1);
        await server.CatchUpAsync(learner);

        await learner.PutAsync("", Spec([new { from = "2000-01-01", to = "2100-01-01" }])).Ok();
        await server.CatchUpAsync(learner);

        Assert.Equal(0, await TrainedOnAsync(learner));
        await learner.PullAsync(batches: 1, size: 50, _ => 1);
        await server.CatchUpAsync(learner);
        Assert.Null((await learner.GetAsync().Ok())["fitError"]);
    }

    [Theory]
    [InlineData("""{"from": "2026-01-02", "to": "2026-01-01"}""", "ignore[0].from")]
    [InlineData("""{"from": "Monday", "to": "2026-01-01"}""", "ignore[0].from")]
    [InlineData("""{"from": "2026-01-01"}""", "ignore[0].to")]
    public async Task A_period_that_makes_no_sense_is_refused(string period, string field) =>
        await (await server.NewTenantAsync()).PutAsync("/v1/learners/l", Spec([JsonNode.Parse(period)!]))
            .Refused(400, "invalid_request", field);

    private static JsonObject Spec(object[]? ignore) => Bandit(new { baseline = "a", holdoutShare = 0.3, ignore });

    private static async Task<string> EvaluateAsync(Api learner) =>
        (await learner.PostAsync("/evaluate", new { policy = "b" })).Succeeded().Body;

    private static async Task<long> TrainedOnAsync(Api learner) =>
        (await learner.GetAsync("/models").Ok()).Items("models")[0].Whole("episodes");
}
