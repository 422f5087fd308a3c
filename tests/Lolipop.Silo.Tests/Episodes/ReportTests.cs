using Lolipop.Silo.Tests.Support;
using static Lolipop.Silo.Tests.Support.Specs;

namespace Lolipop.Silo.Tests.Episodes;

[Collection(SharedServer.Name)]
public sealed class ReportTests(TestServer server)
{
    [Fact]
    public async Task Steps_follow_the_served_policy_and_the_last_one_ends_the_episode_whatever_its_next()
    {
        var learner = await server.NewLearnerAsync(Retries());
        var policy = (await learner.StartAsync("a", new { plan = "pro" }).Ok()).Items("policy");

        var first = await learner.StepAsync("a", 0, 0, "engaged").Ok();
        var second = await learner.StepAsync("a", 1, 0.25, "declined").Ok();
        var last = await learner.StepAsync("a", 2, 0.5, "engaged").Ok();

        Assert.Equal((false, policy[1].Text("engaged")), ((bool)first["done"]!, first.Text("action")));
        Assert.Equal(policy[2].Text("declined"), second.Text("action"));
        Assert.Equal("""{"done":true,"action":null}""", last.ToJsonString());
        var episode = await learner.GetAsync("/episodes/a").Ok();
        Assert.Equal(
            ("completed", 0.75, "pro"), (episode.Text("status"), episode.Number("return"), episode["context"]!.Text("plan")));
        Assert.Equal(["declined", "engaged", "declined"], episode.Items("steps").Select(step => step.Text("state")));
        Assert.All(
            episode.Items("steps"), step => Assert.InRange(step.Number("probability"), episode.Number("probability") - 1e-12, 1));
    }

    [Fact]
    public async Task A_step_sent_twice_gets_its_first_reply_and_with_other_content_a_conflict()
    {
        var learner = await StartedAsync();
        var first = await learner.StepAsync("a", 0, 0, "engaged");
        await learner.StepAsync("a", 1, 1, null).Ok();

        Assert.Equal(first.Succeeded(), await learner.StepAsync("a", 0, 0, "engaged"));
        await learner.StepAsync("a", 1, 1, null).Ok();
        await learner.StepAsync("a", 0, 0.5, "engaged").Refused(409, "episode_conflict", "step 0");
        await learner.StepAsync("a", 0, 0, "declined").Refused(409, "episode_conflict");
        await learner.StepAsync("a", 2, 0, null).Refused(409, "episode_closed");
        Assert.Equal(1, await learner.CountAsync("completed"));
    }

    [Fact]
    public async Task An_outcome_sent_twice_counts_once_and_with_other_content_is_a_conflict()
    {
        var learner = await StartedAsync();

        var first = await learner.FinishAsync("a", Step("declined", "retry", 1));

        Assert.Equal(first.Succeeded(), await learner.FinishAsync("a", Step("declined", "retry", 1)));
        await learner.FinishAsync("a", Step("declined", "retry", 0)).Refused(409, "episode_conflict");
        Assert.Equal(1, await learner.CountAsync("completed"));
    }

    [Fact]
    public async Task A_step_out_of_order_names_the_expected_one_and_an_unknown_id_is_not_found()
    {
        var learner = await StartedAsync();
        await learner.StepAsync("a", 0, 0, "engaged").Ok();

        await learner.StepAsync("a", 2, 0, null).Refused(409, "step_out_of_order", "expects step 1");
        await learner.StepAsync("a", 3, 0, null).Refused(400, "invalid_request", "0 to 2");
        await learner.StepAsync("b", 0, 0, null).Refused(404, "episode_not_found", "'b'");
        await learner.FinishAsync("b").Refused(404, "episode_not_found");
        await learner.GetAsync("/episodes/b").Refused(404, "episode_not_found");
    }

    [Theory]
    [InlineData("NaN")]
    [InlineData("-Infinity")]
    [InlineData("1e999")]
    [InlineData("\"high\"")]
    [InlineData("null")]
    [InlineData("1.5")]
    [InlineData("-0.1")]
    public async Task A_bad_reward_is_refused_with_the_range_and_the_episode_stays_open(string reward)
    {
        var learner = await StartedAsync();

        await learner.PostAsync("/episodes/a/steps", $$"""{"step": 0, "reward": {{reward}}, "next": "engaged"}""")
            .Refused(400, "invalid_reward", "reward", "[0, 1]");
        await learner.PostAsync(
            "/episodes/a/outcome", $$"""{"steps": [{"state": "declined", "action": "wait", "reward": {{reward}}}]}""")
            .Refused(400, "invalid_reward", "reward", "[0, 1]");

        await learner.FinishAsync("a", Step("declined", "wait", 1)).Ok();
    }

    [Fact]
    public async Task Rewards_that_each_fit_but_add_up_past_the_range_are_refused()
    {
        var learner = await StartedAsync();
        await learner.StepAsync("a", 0, 0.8, "engaged").Ok();

        await learner.StepAsync("a", 1, 0.8, null).Refused(400, "invalid_reward", "1.6");
    }

    [Fact]
    public async Task An_outcome_may_finish_an_episode_that_began_step_by_step_if_it_agrees()
    {
        var learner = await StartedAsync();
        await learner.PostAsync("/episodes/a/steps", new { step = 0, reward = 0, next = "engaged", action = "email" }).Ok();

        await learner.FinishAsync("a").Refused(409, "episode_conflict");
        await learner.FinishAsync("a", Step("declined", "wait", 0), Step("engaged", "retry", 1)).Refused(409, "episode_conflict");
        await learner.FinishAsync("a", Step("declined", "email", 0), Step("declined", "retry", 1))
            .Refused(409, "episode_conflict");
        await learner.FinishAsync("a", Step("declined", "email", 0), Step("engaged", "retry", 1)).Ok();
    }

    [Fact]
    public async Task An_outcome_that_the_spec_rules_out_names_its_step()
    {
        var learner = await server.NewLearnerAsync(Retries(new { allowedActions = new { engaged = new[] { "retry" } } }));
        await learner.StartAsync("a").Ok();
        var wait = Step("declined", "wait", 0);

        await learner.FinishAsync("a", wait, Step("engaged", "wait", 0))
            .Refused(400, "invalid_request", "steps[1].action", "allowedActions");
        await learner.FinishAsync("a", wait, Step("gone", "wait", 0)).Refused(400, "invalid_request", "steps[1].state", "'gone'");
        await learner.FinishAsync("a", Step("engaged", "retry", 0)).Refused(400, "invalid_request", "started in 'declined'");
        await learner.FinishAsync("a", wait, wait, wait, wait).Refused(400, "invalid_request", "at most 3");
        await learner.PostAsync("/episodes/a/outcome", "{}").Refused(400, "invalid_request", "steps is missing");
    }

    [Fact]
    public async Task An_action_other_than_the_served_one_is_recorded_without_a_probability()
    {
        var learner = await server.NewLearnerAsync(Bandit());
        var other = (await learner.StartAsync("a").Ok()).Text("action") == "a" ? "b" : "a";

        await learner.PostAsync("/episodes/a/steps", new { step = 0, reward = 1, action = other }).Ok();

        var step = Assert.Single((await learner.GetAsync("/episodes/a").Ok()).Items("steps"));
        Assert.Equal((other, null), (step.Text("action"), step["probability"]));
    }

    [Fact]
    public async Task An_outcome_with_no_steps_closes_the_episode_and_teaches_nothing()
    {
        var learner = await StartedAsync();
        await learner.StartAsync("b").Ok();

        Assert.Equal("skipped", (await learner.FinishAsync("a").Ok()).Text("status"));
        await learner.FinishAsync("b", Step("declined", "wait", 0)).Ok();

        var status = await learner.UntilAsync(status => status.Whole("oracleCalls") > 0);
        Assert.Equal((1, 0), (status["episodes"]!.Whole("skipped"), status["episodes"]!.Whole("open")));
        Assert.Equal(1, Assert.Single((await learner.GetAsync("/models").Ok()).Items("models")).Whole("episodes"));
    }

    [Fact]
    public async Task A_thousand_open_episodes_finished_twice_in_shuffled_order_are_each_counted_once()
    {
        var learner = await server.NewLearnerAsync(Bandit());
        var started = await learner.StartManyAsync(1000);
        var reports = started.Concat(started).ToArray();
        new Random(1).Shuffle(reports);

        await Task.WhenAll(
            reports.Chunk(50).Select(chunk => learner.FinishManyAsync(chunk, episode => [Step("s", episode.Text("action"), 1)])));

        Assert.Equal((1000, 0), (await learner.CountAsync("completed"), await learner.CountAsync("open")));
    }

    private async Task<Api> StartedAsync()
    {
        var learner = await server.NewLearnerAsync(Retries());
        await learner.StartAsync("a").Ok();
        return learner;
    }
}
