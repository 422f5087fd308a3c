using System.Text.Json;
using Lolipop.Core.Evaluation;
using Lolipop.Core.Input;
using Lolipop.Core.Learning;
using Lolipop.Core.Problems;
using Lolipop.Core.Specs;

namespace Lolipop.Core.Tests.Evaluation;

public sealed class PolicyEvaluatorTests
{
    private static readonly Learner Bandit = LearnerOf("""
        {"horizon": 1, "states": ["s"], "actions": ["a", "b"], "features": {"group": "category"}, "returnRange": [0, 1],
         "oracle": "tabular"}
        """);

    [Fact]
    public void Best_is_not_flattered_by_the_noise_it_was_fitted_to()
    {
        // Every action pays half the time in each of 40 groups, so every policy is worth 0.5.
        var values = Enumerable.Range(0, 30).Select(seed =>
        {
            var random = new Random(seed);
            var log = Enumerable.Range(0, 400).Select(_ => Pull($"g{random.Next(40)}", random.Next(2), random.Next(2), 0.5));
            return Evaluate(Bandit, log, "\"best\"").Value!.Value;
        });

        Assert.Equal(0.5, values.Average(), 0.025);
    }

    [Theory]
    [InlineData(0)]
    [InlineData(1)]
    public void What_the_log_never_shows_may_be_worth_anything(double shown)
    {
        // Action b is only ever taken in one group of two, so the model's guess for the other is no evidence.
        var log = Enumerable.Range(0, 4000).Select(n => n % 2 == 0 ? Pull("x", 1, shown, 1) : Pull("y", 0, shown, 1));

        var value = Evaluate(Bandit, log, "\"b\"");

        Assert.Equal("partial", value.Support);
        Assert.InRange(value.Low, (shown / 2) - 0.03, shown / 2);
        Assert.InRange(value.High, (shown / 2) + 0.5, (shown / 2) + 0.53);
        Assert.Contains("about 50%", value.Warnings.Single());
    }

    [Fact]
    public void A_policy_is_judged_on_the_part_of_the_log_that_supports_it()
    {
        // The learner always takes a, and one episode in ten is held out for the baseline b.
        var pulls = Enumerable.Range(0, 4000).Select(n => Pull("x", n % 10 == 0 ? 1 : 0, n / 10 % 2, 1));
        var log = pulls.Select(episode => episode with
        {
            Trajectory = episode.Trajectory with { ModelVersion = 1 },
            GotBaseline = episode.Trajectory.Steps[0].Action == 1,
        });

        var value = Evaluate(Bandit, log, "\"b\"");

        Assert.Equal(("full", 400), (value.Support, value.Episodes));
        Assert.Equal((0.45, 0.55), (Math.Round(value.Low, 2), Math.Round(value.High, 2)));
        Assert.Contains("got the baseline", value.Warnings.Single());
    }

    [Fact]
    public void A_reward_too_rare_to_have_been_seen_is_still_in_the_interval()
    {
        var value = Evaluate(
            Bandit, Enumerable.Range(0, 1000).Select(n => Pull("x", n % 10 == 0 ? 1 : 0, 0, n % 10 == 0 ? 0.1 : 0.9)), "\"b\"");

        Assert.Equal(100, value.EffectiveSampleSize, 9);
        Assert.InRange(value.High, 3.0 / 100, 5.0 / 100);
    }

    [Fact]
    public void With_rare_rewards_and_heavy_weights_the_value_is_the_models_and_the_cause_is_named()
    {
        // Both actions pay 1% of the time, and none of b's twelve episodes happened to.
        var log = Enumerable.Range(0, 10_000)
            .Select(n => n % 834 == 1 ? Pull("x", 1, 0, 0.001) : Pull("x", 0, n % 101 == 0 ? 1 : 0, 0.999));

        var value = Evaluate(Bandit, log, "\"b\"");

        Assert.InRange(value.Value!.Value, 0.002, 0.05);
        Assert.InRange(value.High, 0.01, 0.4);
        Assert.Contains(value.Warnings, warning => warning.Contains("the importance weight 1000"));
        Assert.Contains(value.Warnings, warning => warning.Contains("0 of those follow this policy"));
    }

    [Fact]
    public void A_vanishing_probability_is_capped_and_named()
    {
        var value = Evaluate(
            Bandit, Enumerable.Range(0, 100).Select(n => Pull("x", 0, n % 2, n == 0 ? double.Epsilon : 1)), "\"a\"");

        Assert.Equal((0, 1), (value.Estimates!.ImportanceSampling.Low, value.Estimates.ImportanceSampling.High));
        Assert.Equal(0.5, value.Value!.Value, 0.05);
        Assert.InRange(value.High - value.Low, 0.15, 0.3);
        Assert.Contains("100% of the total", value.Warnings[0]);
        Assert.DoesNotContain("null", JsonSerializer.Serialize(value));
    }

    [Theory]
    [InlineData("\"uniform\"", 0.3, 4000)]
    [InlineData("\"best\"", 0.4, 4000)]
    [InlineData("\"b\"", 0.6, 2000)]
    public void A_policy_chooses_among_what_each_episode_was_offered(string policy, double expected, int episodes)
    {
        // Action a pays 0.2 and b pays 0.6, but half of the episodes can't have b.
        var log = Enumerable.Range(0, 4000).Select(n => (n % 4) switch
        {
            0 => Pull("x", 0, 0.2, 1) with { Offer = new([0], []) },
            1 => Pull("x", 0, 0.2, 1) with { Offer = new(null, [1]) },
            2 => Pull("x", 0, 0.2, 0.5),
            _ => Pull("x", 1, 0.6, 0.5),
        });

        var value = Evaluate(Bandit, log, policy);

        Assert.Equal(("full", episodes), (value.Support, value.Episodes));
        Assert.Equal(expected, value.Value!.Value, 0.005);
    }

    [Fact]
    public void A_sampled_log_is_weighed_back_to_the_whole()
    {
        // Of 10,000 episodes, 300 paid. One in ten of the others was kept.
        var log = Enumerable.Range(0, 1270)
            .Select(n => n < 300 ? Pull("x", 0, 1, 1) : Pull("x", 0, 0, 1) with { Frequency = 10 });

        var value = Evaluate(Bandit, log, "\"a\"");

        Assert.Equal(0.03, value.Value!.Value, 0.001);
        Assert.Equal(0.03, value.LoggedValue!.Value, 9);
        Assert.InRange(value.High - value.Low, 0.005, 0.015);
    }

    [Fact]
    public void Unfinished_episodes_are_no_failures()
    {
        // One episode in five ends at once. The rest earn 0.75 at their second step, which the log shows for one in four.
        var learner = LearnerOf(
            """{"horizon": 2, "states": ["s", "t"], "actions": ["a"], "start": "s", "returnRange": [0, 1]}""");
        var log = Enumerable.Range(0, 4000).Select(n => (n / 7 % 5) switch
        {
            0 => new LoggedEpisode("", new(Context.Empty, [new(0, 0, 0)]), [1]),
            1 => new LoggedEpisode("", new(Context.Empty, [new(0, 0, 0), new(1, 0, 0.75)]), [1, 1]),
            _ => new LoggedEpisode("", new(Context.Empty, [new(0, 0, 0)]) { CutOffIn = 1 }, [1]),
        });

        var value = Evaluate(learner, log, "\"a\"");

        Assert.Equal("full", value.Support);
        Assert.All([value.Value!.Value, value.LoggedValue!.Value, value.Estimates!.SelfNormalized.Value], each =>
            Assert.Equal(0.6, each, 0.01));
    }

    [Fact]
    public void Probabilities_that_cannot_be_true_and_episodes_without_any_are_pointed_out()
    {
        var value = Evaluate(
            Bandit, Enumerable.Range(0, 1000).Select(n => Pull("x", 0, 1, n < 900 ? 0.25 : double.NaN)), "\"a\"");

        Assert.Equal((900, 100), (value.Episodes, value.EpisodesWithoutProbabilities));
        Assert.Collection(
            value.Warnings, first => Assert.Contains("average 4", first), second => Assert.Contains("100 imported", second));
    }

    [Fact]
    public void A_policy_may_leave_out_only_the_states_that_it_never_meets()
    {
        var learner = LearnerOf(
            """{"horizon": 2, "states": ["s", "t"], "actions": ["a", "b"], "start": "s", "returnRange": [0, 1]}""");
        var log = Enumerable.Repeat(new LoggedEpisode("", new(Context.Empty, [new(0, 0, 0), new(1, 1, 0.5)]), [1, 1]), 100);

        Assert.Equal(0.5, Evaluate(learner, log, """[{"s": "a"}, {"t": "b"}]""").Value!.Value, 9);
        Assert.Contains(
            "state 't' at step 1", Assert.Throws<InvalidInputException>(() => Evaluate(learner, log, """{"s": "a"}""")).Message);
    }

    private static Learner LearnerOf(string spec) => new(SpecReader.ReadLearner(JsonElement.Parse(spec)), Toolkit.Managed);

    private static LoggedEpisode Pull(string group, int action, double reward, double probability) =>
        new("", new(new Context([], [group]), [new(0, action, reward)]), [probability]);

    private static PolicyValue Evaluate(Learner learner, IEnumerable<LoggedEpisode> log, string policy) =>
        new PolicyEvaluator(learner, log)
            .Evaluate(TargetPolicies.Read(learner.Spec, new JsonField(JsonElement.Parse(policy), "policy")));
}
