using Lolipop.Core.Learning;
using Lolipop.Core.Problems;

namespace Lolipop.Core.Tests.Oracles;

public class OracleTests
{
    private const string OneStep = """ "horizon": 1, "states": ["declined"] """;

    [Theory]
    [InlineData("logistic", 0.03)]
    [InlineData("auto", 0.03)]
    [InlineData("tabular", 0.09)]
    public void Estimates_approach_the_true_probabilities(string oracle, double tolerance)
    {
        var learner = Examples.Learner($$"""{"oracle": "{{oracle}}"}""");
        var snapshot = learner.FitOnly(Examples.UniformEpisodes(learner.Problem, 30_000, new Random(1)));

        foreach (var (amount, plan) in new[] { (-1.5, "free"), (0.5, "pro"), (1.5, "free") })
        {
            var layer = learner.Estimate(snapshot, learner.Problem.Context(amount, plan))[0];
            foreach (var pair in Enumerable.Range(0, 6))
            {
                var paid = Examples.PayRate(pair / 3, pair % 3, amount, plan);
                Assert.Equal(paid, layer.Reward(pair), tolerance);
                Assert.Equal((1 - paid) / 2, layer.Transitions.Expect(pair, [0, 1]), tolerance);
            }
        }
    }

    [Theory]
    [InlineData("tabular")]
    [InlineData("logistic")]
    public void The_last_step_teaches_its_reward_and_not_its_next_state(string oracle)
    {
        var learner = Examples.Learner($$"""{"oracle": "{{oracle}}"}""");
        Step[] steps = [new(0, 0, 0), new(0, 0, 0), new(0, 0, 0)];

        var layer =
            learner.Estimate(learner.FitOnly([.. Enumerable.Repeat(new Trajectory(Context.Empty, steps), 10)]), Context.Empty)[0];

        Assert.Equal(1, layer.Transitions.Expect(0, [1, 0]), 1e-9);
        Assert.Equal(30, layer.Evidence(0).Rewards, 1e-6);
        Assert.Equal(20, layer.Evidence(0).Transitions, 1e-6);
    }

    [Fact]
    public void Episodes_without_rewards_teach_transitions_only()
    {
        var learner = Examples.Learner();
        Step[] steps = [new(0, 0, double.NaN), new(1, 0, double.NaN)];

        var layer =
            learner.Estimate(learner.FitOnly([.. Enumerable.Repeat(new Trajectory(Context.Empty, steps), 10)]), Context.Empty)[0];

        Assert.Equal(1, layer.Transitions.Expect(0, [0, 1]), 1e-9);
        Assert.Equal(0, layer.Evidence(0).Rewards);
    }

    [Fact]
    public void Without_stationarity_each_step_has_its_own_model()
    {
        var learner = Examples.Learner("""{"stationary": false}""");
        Step[] steps = [new(0, 0, 0.1), new(0, 0, 0.2), new(0, 0, 0.3)];

        var mdp = learner.Estimate(learner.FitOnly([new Trajectory(Context.Empty, steps)]), Context.Empty);

        Assert.Equal([0.1, 0.2, 0.3], Enumerable.Range(0, 3).Select(step => mdp[step].Reward(0)));
    }

    [Fact]
    public void Continuous_rewards_are_regressed_on_the_context()
    {
        var (learner, random) = (Examples.Learner($$"""{{{OneStep}}, "returnRange": [-100, 100]}"""), new Random(1));

        var snapshot =
            Fit(learner, 6000, random, amount => amount, (amount, _) => 20 + (10 * amount) + (20 * (random.NextDouble() - 0.5)));

        Assert.All([-1.0, 0, 1], amount => Assert.Equal(20 + (10 * amount), Reward(learner, snapshot, amount, "a"), 1.0));
    }

    [Theory]
    [InlineData("auto")]
    [InlineData("tabular")]
    [InlineData("shared")]
    public void Money_that_scales_with_a_long_tailed_feature_is_estimated_far_into_the_tail(string oracle)
    {
        var learner = Examples.Learner($$"""{{{OneStep}}, "returnRange": [0, 1e5], "oracle": "{{oracle}}"}""");
        var random = new Random(1);
        var fitted = Fit(
            learner, 8000, random, Order, (amount, _) => random.Next(2) * Order(amount) * (0.5 + random.NextDouble()));
        var snapshot = learner.Load(SnapshotFormat.Write(fitted));

        Assert.All([10.0, 100, 1000], order => Assert.Equal(0.5, Reward(learner, snapshot, order, "a") / order, 0.08));

        static double Order(double amount) => 30 * Math.Exp(amount * Math.Abs(amount));
    }

    [Fact]
    public void Auto_fits_peaks_in_a_number()
    {
        var (learner, random) = (Examples.Learner($$"""{{{OneStep}}}"""), new Random(1));
        var snapshot = Fit(learner, 6000, random, Hour, (amount, _) => random.NextDouble() < Rate(Hour(amount)) ? 1 : 0);

        Assert.All([3.0, 8, 13, 19, 23], hour => Assert.Equal(Rate(hour), Reward(learner, snapshot, hour, "a"), 0.1));

        static double Hour(double amount) => Math.Floor(6 * (amount + 2));

        static double Rate(double hour) => hour is (>= 7 and <= 9) or (>= 18 and <= 20) ? 0.6 : 0.2;
    }

    [Fact]
    public void Tags_are_learned_one_by_one_and_a_model_keeps_none_of_their_text()
    {
        var (learner, random) = (Examples.Learner($$"""{{{OneStep}}, "features": {"likes": "tags"} }"""), new Random(1));
        var snapshot = learner.FitOnly([.. Enumerable.Range(0, 2000)
            .Select(_ => random.GetItems<string>(["opera", "b", "c", "d", "e", "f", "g", "h"], 3))
            .Select(tags => new Trajectory(Likes(tags), [new Step(0, 0, tags.Contains("opera") ? 1 : 0)]))]);

        Assert.InRange(learner.Estimate(snapshot, Likes(["new", "opera", "b"]))[0].Reward(0), 0.9, 1);
        Assert.InRange(learner.Estimate(snapshot, Likes(["b", "c", "new"]))[0].Reward(0), 0, 0.1);
        Assert.Equal(-1, SnapshotFormat.Write(snapshot).AsSpan().IndexOf("opera"u8));

        Context Likes(string[] tags) => learner.Problem.Context(System.Text.Json.JsonSerializer.Serialize(new { likes = tags }));
    }

    [Theory]
    [InlineData(1e-30, 0)]
    [InlineData(1e300, 0)]
    [InlineData(1e6, 1.7e12)]
    public void The_scale_of_a_feature_does_not_matter(double scale, double offset)
    {
        var learner = Examples.Learner($$"""{{{OneStep}}}""");

        var (plain, scaled) = (FitSigns(learner, amount => amount), FitSigns(learner, amount => offset + (scale * amount)));

        Assert.Equal(Reward(learner, plain, 0.3, "a"), Reward(learner, scaled, offset + (scale * 0.3), "a"), 1e-3);
    }

    [Theory]
    [InlineData(1e10)]
    [InlineData(-1e300)]
    public void One_wild_value_does_not_spoil_learning(double outlier)
    {
        var (learner, seen) = (Examples.Learner($$"""{{{OneStep}}}"""), 0);

        var (plain, spoiled) = (FitSigns(learner, amount => amount), FitSigns(learner, amount => seen++ == 0 ? outlier : amount));

        Assert.Equal(Reward(learner, plain, 0.3, "a"), Reward(learner, spoiled, 0.3, "a"), 0.03);
        Assert.InRange(Reward(learner, spoiled, outlier, "never seen"), 0, 1);
    }

    [Fact]
    public void A_constant_or_absent_feature_leaves_the_others_to_be_learned()
    {
        var learner = Examples.Learner($$"""{{{OneStep}}}""");

        var snapshot = Fit(learner, 500, new Random(1), _ => 42, (_, plan) => plan == "a" ? 1 : 0);

        Assert.InRange(Reward(learner, snapshot, 42, "a"), 0.95, 1);
        Assert.InRange(Reward(learner, snapshot, double.NaN, "b"), 0, 0.05);
        Assert.InRange(Reward(learner, snapshot, 42, ""), 0.1, 0.9);
    }

    [Theory]
    [InlineData("auto")]
    [InlineData("tabular")]
    public void A_category_that_is_always_new_costs_nothing(string oracle)
    {
        var (learner, random) = (Examples.Learner($$"""{{{OneStep}}, "oracle": "{{oracle}}"}"""), new Random(1));

        var snapshot = learner.FitOnly([.. Enumerable.Range(0, 5000).Select(id => (Id: id, Amount: random.NextDouble() - 0.5))
            .Select(row =>
                new Trajectory(learner.Problem.Context(row.Amount, $"id-{row.Id}"), [new Step(0, 0, row.Amount > 0 ? 1 : 0)]))]);

        Assert.InRange(SnapshotFormat.Write(snapshot).Length, 1, 4000);
        Assert.InRange(Reward(learner, snapshot, 0.4, "id-new"), 0.95, 1);
    }

    [Fact]
    public void Auto_reports_interactions_when_and_only_when_the_data_has_them()
    {
        var (learner, random) = (Examples.Learner($$"""{{{OneStep}}}"""), new Random(1));

        var crossed = Fit(learner, 2000, random, amount => amount, (amount, plan) => amount > 0 == (plan == "a") ? 1 : 0);

        Assert.Equal("logistic with interactions", crossed.Description);
        Assert.DoesNotContain("interactions", FitSigns(learner, amount => amount).Description, StringComparison.Ordinal);
    }

    [Fact]
    public void The_finite_oracle_picks_the_candidate_of_greatest_likelihood()
    {
        var candidates = string.Join(',', new[] { "-1", "0.4", "1.5", "3" }.Select(weight =>
            """{"steps": {"declined": {"wait": [{"reward": 1, "logit": {"amount": W}}, {}]}}}""".Replace(
                "W", weight, StringComparison.Ordinal)));
        var learner = Examples.Learner(
            $$"""{{{OneStep}}, "actions": ["wait"], "oracle": "finite", "models": [{{candidates}}]}""");
        var random = new Random(1);

        var snapshot = Fit(
            learner,
            1000,
            random,
            amount => amount,
            (amount, _) => random.NextDouble() < 1 / (1 + Math.Exp(-1.5 * amount)) ? 1 : 0);

        Assert.Equal("finite: models[2]", snapshot.Description);
        Assert.Equal(1 / (1 + Math.Exp(-1.5)), Reward(learner, snapshot, 1, "a"), 1e-12);
    }

    private static Snapshot FitSigns(Learner learner, Func<double, double> shown)
    {
        var random = new Random(1);
        return Fit(learner, 2000, random, shown, (amount, _) => random.NextDouble() < 1 / (1 + Math.Exp(-2 * amount)) ? 1 : 0);
    }

    private static Snapshot Fit(
        Learner learner, int count, Random random, Func<double, double> shown, Func<double, string, double> reward) =>
        learner.FitOnly([.. Enumerable.Range(0, count).Select(_ =>
        {
            var (amount, plan) = ((random.NextDouble() * 4) - 2, random.Next(2) == 0 ? "a" : "b");
            return new Trajectory(learner.Problem.Context(shown(amount), plan), [new Step(0, 0, reward(amount, plan))]);
        })]);

    private static double Reward(Learner learner, Snapshot snapshot, double amount, string plan) =>
        learner.Estimate(snapshot, learner.Problem.Context(amount, plan))[0].Reward(0);
}
