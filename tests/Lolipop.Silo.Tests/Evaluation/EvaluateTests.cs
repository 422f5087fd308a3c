using System.Text.Json.Nodes;
using Lolipop.Logs.Drafting;
using Lolipop.Logs.Importing;
using Lolipop.Silo.Tests.Logs;
using Lolipop.Silo.Tests.Support;
using Lolipop.Testing;

namespace Lolipop.Silo.Tests.Evaluation;

[Collection(SharedServer.Name)]
public sealed class EvaluateTests(TestServer server)
{
    [PublicDataFact]
    public async Task The_CTN_0030_trial_imports_as_it_is_and_gives_its_known_answers()
    {
        var learner = await DraftAndImportAsync("ctn0030.csv", []);

        var (enhanced, standard) = (await EvaluateAsync(learner, "EMM"), await EvaluateAsync(learner, "SMM"));

        Assert.Equal((653, 0.6735), (enhanced.Whole("episodes"), Math.Round(enhanced.Number("loggedValue"), 4)));
        Assert.Equal([(0.6515, 0.049), (0.7293, 0.052)],
            new[] { enhanced, standard }.Select(reply => reply["estimates"]!["importanceSampling"]!)
            .Select(estimate => (Math.Round(estimate.Number("value"), 4), Math.Round(estimate.Number("standardError"), 3))));
    }

    [PublicDataFact]
    public async Task The_Open_Bandit_log_imports_as_it_is_and_gives_its_known_answers()
    {
        var learner = await DraftAndImportAsync(
            "obd-bts-men.csv",
            new() { [Role.Action] = "item_id", [Role.Reward] = "click", [Role.Probability] = "propensity_score" });

        var uniform = await EvaluateAsync(learner, "uniform");

        Assert.Equal(0.003009, uniform["estimates"]!["importanceSampling"]!.Number("value"), 6);
        Assert.Equal(0.003189, uniform["estimates"]!["selfNormalized"]!.Number("value"), 6);
        Assert.InRange(0.0046, uniform.Number("low"), uniform.Number("high"));
    }

    [Fact]
    public async Task A_learners_own_episodes_show_the_value_of_its_best_policy_and_its_baseline()
    {
        var learner = await server.NewLearnerAsync(Specs.Bandit(new { baseline = "a" }));
        await learner.PullAsync(batches: 1, size: 400, action => action == "a" ? 0.2 : 0.7);

        var (best, baseline) = (await EvaluateAsync(learner, "best"), await EvaluateAsync(learner, "baseline"));
        var mixed = await learner.PostAsync("/evaluate",
            new { policy = new { s = new { a = 0.5, b = 0.5 } }, method = "selfNormalized" }).Ok();

        Assert.Equal((0.7, 0.2), (Math.Round(best.Number("value"), 2), Math.Round(baseline.Number("value"), 2)));
        Assert.Equal(("doublyRobust", "selfNormalized"), (best.Text("method"), mixed.Text("method")));
        Assert.InRange(0.45, mixed.Number("low"), mixed.Number("high"));
    }

    [Fact]
    public async Task Only_the_latest_window_of_a_long_history_counts()
    {
        var learner = await server.NewLearnerAsync(Specs.Bandit(new { window = 3000, shards = 2 }));
        foreach (var (episodes, reward) in ((int, int)[])[(13_000, 0), (2000, 1)])
        {
            var rows = Enumerable.Range(0, episodes).Select(row => $"{reward}-{row},a,{reward},1");
            await learner.ImportAsync($"episode,action,reward,probability\n{string.Join('\n', rows)}").Ok();
            server.Clock.Advance(TimeSpan.FromMilliseconds(1));
        }

        var reply = await EvaluateAsync(learner, "a");

        Assert.Equal(3000, reply.Whole("episodes"));
        Assert.Equal(2 / 3.0, reply["estimates"]!["importanceSampling"]!.Number("value"), 1e-9);
    }

    [Theory]
    [InlineData("action,reward\na,1\nb,1", "no probabilities")]
    [InlineData("action,reward,probability\na,1,1\na,0,1", "no support")]
    public async Task A_log_that_is_no_evidence_gives_no_value_and_says_why(string log, string reason)
    {
        var learner = await server.NewLearnerAsync(Specs.Bandit());
        await learner.ImportAsync(log).Ok();

        var reply = await EvaluateAsync(learner, "b");

        Assert.Null(reply["value"]);
        Assert.Equal(("none", 0, 1), (reply.Text("support"), reply.Number("low"), reply.Number("high")));
        Assert.Contains(reason, reply["warnings"]!.ToJsonString());
    }

    [Theory]
    [InlineData("{}", "policy is missing")]
    [InlineData("""{"policy": "c"}""", "'c'")]
    [InlineData("""{"policy": "baseline"}""", "the spec has none")]
    [InlineData("""{"policy": ["a", "a"]}""", "horizon is 1")]
    [InlineData("""{"policy": {"s": {"a": 0.5}}}""", "add up to 0.5")]
    [InlineData("""{"policy": "a", "method": "magic"}""", "'magic'")]
    public async Task A_mistaken_request_is_named(string body, string words) =>
        await (await server.NewLearnerAsync(Specs.Bandit())).PostAsync("/evaluate", body).Refused(400, "invalid_request", words);

    private static Task<JsonNode> EvaluateAsync(Api learner, string policy) =>
        learner.PostAsync("/evaluate", new { policy }).Ok();

    private async Task<Api> DraftAndImportAsync(string file, Dictionary<Role, string?> roles)
    {
        var bytes = await File.ReadAllBytesAsync(Path.Combine(Repository.PublicData, "logs", file));
        var learner = await server.NewLearnerAsync(SpecDraft.Of(new MemoryStream(bytes), new() { Roles = roles }).Spec);
        var query = string.Join('&', roles.Select(role => $"{role.Key}={role.Value}"));
        await learner.PostAsync($"/import?{query}", new ByteArrayContent(bytes)).Ok();
        return learner;
    }
}
