using System.Text.Json.Nodes;
using Lolipop.Silo.Tests.Support;

namespace Lolipop.Silo.Tests.Episodes;

[Collection(SharedServer.Name)]
public sealed class StartTests(TestServer server)
{
    [Fact]
    public async Task A_start_returns_a_whole_policy_whose_first_action_it_names()
    {
        var learner = await server.NewLearnerAsync(Specs.Retries());

        var started = await learner.PostAsync("/episodes", new { context = new { amount = 49, plan = "pro" } }).Ok();

        Assert.NotEmpty(started.Text("id"));
        Assert.Equal(3, started.Items("policy").Length);
        Assert.Equal(started["policy"]![0]!.Text("declined"), started.Text("action"));
        Assert.InRange(started.Number("probability"), 1e-9, 1);
        Assert.Equal((0, 1, 0), (started.Whole("modelVersion"), started.Whole("epoch"), started.Whole("segment")));
        Assert.False((await learner.PostAsync("/episodes?policy=false", "{}").Ok()).AsObject().ContainsKey("policy"));
    }

    [Fact]
    public async Task A_repeat_gets_the_first_reply_whatever_the_order_and_spelling_of_its_values()
    {
        var learner = await server.NewLearnerAsync(Specs.Retries());
        var first = await learner.PostAsync("/episodes", """{"id": "7", "context": {"amount": 12.5, "plan": "true"}}""");
        await learner.FinishAsync("7", Specs.Step("declined", "wait", 1)).Ok();
        await learner.UntilAsync(status => status.Whole("modelVersion") == 1);

        var again = await learner.PostAsync(
            "/episodes", """{"context": {"plan": true, "amount": "12.5"}, "state": "declined", "id": 7}""");

        Assert.Equal(first.Succeeded(), again);
        Assert.Equal(1, await learner.CountAsync("started"));
    }

    [Theory]
    [InlineData("""{"id": "a", "context": {"amount": 2}}""", "context")]
    [InlineData("""{"id": "a", "context": {"amount": 1}, "state": "engaged"}""", "state")]
    [InlineData("""{"id": "a", "context": {"amount": 1}, "exclude": ["wait"]}""", "exclude")]
    public async Task The_same_id_with_other_content_is_a_conflict(string request, string field)
    {
        var learner = await server.NewLearnerAsync(Specs.Retries());
        await learner.StartAsync("a", new { amount = 1 }).Ok();

        await learner.PostAsync("/episodes", request).Refused(409, "episode_conflict", field);
    }

    [Fact]
    public async Task One_id_started_many_times_at_once_gets_one_decision()
    {
        var learner = await server.NewLearnerAsync(Specs.Retries());

        var replies = await Task.WhenAll(Enumerable.Range(0, 20).Select(_ => learner.StartAsync("same")));

        Assert.Single(replies.Distinct()).Succeeded();
        Assert.Equal(1, await learner.CountAsync("started"));
    }

    [Fact]
    public async Task Two_learners_with_one_seed_decide_alike()
    {
        var (first, second) = (await server.NewLearnerAsync(Specs.Retries()), await server.NewLearnerAsync(Specs.Retries()));
        var batch = new { start = Enumerable.Range(0, 30).Select(i => new { id = $"e{i}", context = new { amount = i } }) };

        Assert.Equal((await first.PostAsync("/batch", batch)).Succeeded(), await second.PostAsync("/batch", batch));
    }

    [Fact]
    public async Task Odd_but_meaningful_contexts_are_accepted()
    {
        var learner = await server.NewLearnerAsync(Specs.Retries());
        string[] contexts = ["""{"amount": 1e300}""", """{"amount": null, "plan": 7}""", """{"plan": "never seen 🍭"}""", "null"];

        foreach (var context in contexts)
        {
            await learner.PostAsync("/episodes", $$"""{"context": {{context}}}""").Ok();
        }

        Assert.Equal(4, await learner.CountAsync("open"));
    }

    [Theory]
    [InlineData("""{"context": {"amuont": 1}}""", "'amuont'", "'amount'")]
    [InlineData("""{"context": {"amount": NaN}}""", "context.amount", "finite")]
    [InlineData("""{"context": [1]}""", "context", "object")]
    [InlineData("""{"state": "declind"}""", "'declind'", "'declined'")]
    [InlineData("""{"exclude": ["mail"]}""", "'mail'", "'email'")]
    [InlineData("""{"exclude": ["wait", "retry", "email"]}""", "exclude", "no action")]
    public async Task A_start_that_the_spec_rules_out_is_refused_with_its_cause(string request, string cause, string fix)
    {
        var learner = await server.NewLearnerAsync(Specs.Retries());

        await learner.PostAsync("/episodes", request).Refused(400, "invalid_request", cause, fix);
        Assert.Equal(0, await learner.CountAsync("started"));
    }

    [Fact]
    public async Task A_spec_with_several_start_states_needs_the_state()
    {
        var learner = await server.NewLearnerAsync(Specs.Retries(new { start = new { declined = 0.5, engaged = 0.5 } }));

        await learner.StartAsync("a").Refused(400, "invalid_request", "state is missing");
        var started = await learner.PostAsync("/episodes", new { state = "engaged" }).Ok();
        Assert.Equal(started["policy"]![0]!.Text("engaged"), started.Text("action"));
    }

    [Fact]
    public async Task An_excluded_action_is_never_served_even_when_it_is_the_best()
    {
        var learner = await server.NewLearnerAsync(Specs.Bandit(new { actions = new[] { "a", "b", "c" } }));
        await learner.PullAsync(5, 20, action => action == "c" ? 1 : 0);

        var cover = (await learner.PostAsync("/explain", new { exclude = new[] { "c" } }).Ok()).Items("cover");
        var only = await learner.PostAsync("/episodes", new { exclude = new[] { "c", "a" } }).Ok();

        Assert.DoesNotContain(cover, entry => entry["policy"]![0]!.Text("s") == "c");
        Assert.Equal(1, cover.Sum(entry => entry.Number("probability")), 1e-9);
        Assert.Equal(("b", 1.0), (only.Text("action"), only.Number("probability")));
    }

    [Theory]
    [InlineData("50%")]
    [InlineData("a%2Fb")]
    [InlineData("it's \"quoted\"")]
    [InlineData("<script>")]
    [InlineData("=SUM(A1)")]
    [InlineData("🍭 ?#&+")]
    [InlineData("a..b")]
    public async Task An_id_stays_text_through_a_url(string id)
    {
        var learner = await server.NewLearnerAsync(Specs.Bandit());
        await learner.StartAsync(id).Ok();

        await learner.StepAsync(Uri.EscapeDataString(id), 0, 1, null).Ok();

        var episode = await learner.GetAsync($"/episodes/{Uri.EscapeDataString(id)}").Ok();
        Assert.Equal((id, "completed"), (episode.Text("id"), episode.Text("status")));
    }

    [Fact]
    public async Task An_id_that_a_url_cannot_carry_is_refused_by_the_stated_rule()
    {
        var learner = await server.NewLearnerAsync(Specs.Bandit());

        foreach (var id in (string[])["", "a/b", "a\\b", ".", "..", "a\nb", new('x', 201)])
        {
            await learner.StartAsync(id).Refused(400, "invalid_id", "1 to 200");
        }
    }

    [Fact]
    public async Task A_bad_item_spoils_no_other_in_its_batch()
    {
        var learner = await server.NewLearnerAsync(Specs.Bandit());

        var reply = await learner.PostAsync("/batch", """
            {"start": [{"id": "a"}, {"id": "b", "state": 3}, {"id": "a"}, null, {"id": "c/d"},
                       {"id": "e", "state": "x"}, {}, {"id": "f"}],
             "outcomes": [{"id": "a", "steps": [{"state": "s", "action": "a", "reward": 1}]}, {"id": "nobody", "steps": []},
                          {"id": "f", "steps": [{"state": "s", "action": "a", "reward": NaN}]}, {"steps": []},
                          {"id": "a", "steps": [{"state": "s", "action": "a", "reward": 1}]}, {"id": "a", "steps": []}]}
            """).Ok();

        Assert.Equal(
            [null, "invalid_json", null, "invalid_json", "invalid_id", "invalid_request", null, null], Codes(reply, "started"));
        Assert.Equal(
            [null, "episode_not_found", "invalid_reward", "invalid_id", null, "episode_conflict"], Codes(reply, "outcomes"));
        Assert.True(JsonNode.DeepEquals(reply["started"]![0], reply["started"]![2]));
        Assert.Equal((3, 1), (await learner.CountAsync("started"), await learner.CountAsync("completed")));

        static IEnumerable<string?> Codes(JsonNode reply, string list) =>
            reply.Items(list).Select(item => item["error"]?.Text("code"));
    }

    [Fact]
    public async Task A_batch_of_several_megabytes_is_read_whole()
    {
        var features = Enumerable.Range(0, 4).ToDictionary(i => $"f{i}", _ => "category");
        var learner = await server.NewLearnerAsync(Specs.Bandit(new { features }));

        await learner.StartManyAsync(1000, features.Keys.ToDictionary(name => name, _ => new string('x', 1000)));

        Assert.Equal(1000, await learner.CountAsync("open"));
    }

    [Fact]
    public async Task A_batch_past_its_limit_is_refused_whole()
    {
        var learner = await server.NewLearnerAsync(Specs.Bandit());

        await learner.PostAsync("/batch", new { start = Enumerable.Repeat(new { }, 1001) }).Refused(413, "too_large", "1000");

        Assert.Equal(0, await learner.CountAsync("started"));
    }
}
