using Lolipop.Core.Input;
using Lolipop.Core.Learning;
using Lolipop.Core.Problems;
using Lolipop.Core.Specs;

namespace Lolipop.Core.Tests.Learning;

public class LearnerTests
{
    private const string Finite = """
        "finite", "models": [{"steps": {
          "declined": {"wait": [{"next": "funded"}], "retry": [{"reward": 1, "logit": {"amount": 1}}, {}], "email": [{}]},
          "funded": {"wait": [{}], "retry": [{"reward": 1}], "email": [{}]}}}]
        """;

    public static TheoryData<string> Settings =>
    [
        "{}", """{"oracle": "tabular"}""", """{"oracle": "logistic", "stationary": false}""", """{"tuning": "paper"}""",
        """{"actionFeatures": {"wait": {"cost": 0}, "retry": {"cost": 1}, "email": {"cost": 3}}, "oracle": "shared"}""",
        $$"""{"oracle": {{Finite}} }""",
    ];

    [Fact]
    public void A_cold_model_favours_no_action_at_any_step()
    {
        var learner = Examples.Learner();

        var cover = learner.Cover(learner.Initial, Situation.Of(learner.Problem, Context.Empty)).Policies;

        foreach (var (step, state) in Enumerable.Range(0, 6).Select(cell => Math.DivRem(cell, 2)))
        {
            var masses = cover.AggregateBy(entry => entry.Policy[step, state], 0.0, (mass, entry) => mass + entry.Probability)
                .ToList();
            Assert.Equal(3, masses.Count);
            Assert.All(masses, mass => Assert.Equal(1.0 / 3, mass.Value, 1e-12));
        }
    }

    [Theory]
    [MemberData(nameof(Settings))]
    public void Excluded_actions_are_never_served_and_the_rest_add_up_to_one(string settings)
    {
        var (learner, snapshot) = Trained(settings, 300);
        var context = learner.Problem.Context(2, "pro");
        var best = learner.Best(snapshot, Situation.Of(learner.Problem, context)).Policy[0, 0];

        var without = learner.Cover(snapshot, Situation.Of(learner.Problem, context, excluded: [best])).Policies;
        var only = Assert.Single(learner.Cover(snapshot, Situation.Of(learner.Problem, context, excluded: [2, 0])).Policies);

        Assert.All(without, entry => Assert.DoesNotContain((ushort)best, entry.Policy.Table.ToArray()));
        Assert.Equal(1, without.Sum(entry => entry.Probability), 1e-12);
        Assert.Equal((1, 1.0), (only.Policy[0, 0], only.Probability));
        Assert.Throws<InvalidInputException>(() => Situation.Of(learner.Problem, context, excluded: [0, 1, 2]));
    }

    [Theory]
    [MemberData(nameof(Settings))]
    public void A_stored_snapshot_gives_the_same_covers_and_the_same_next_fit(string settings)
    {
        var (learner, snapshot) = Trained(settings, 400);
        var (bytes, more) =
            (SnapshotFormat.Write(snapshot), Examples.UniformEpisodes(learner.Problem, 420, new Random(2), snapshot.Version));

        var loaded = Examples.Learner(settings).Load(bytes);

        var situation = Situation.Of(learner.Problem, learner.Problem.Context(-0.7, "free"));
        Assert.Equal(learner.Cover(snapshot, situation).Policies, learner.Cover(loaded, situation).Policies);
        Assert.Equal(
            SnapshotFormat.Write(learner.Fit(snapshot, more, 420)), SnapshotFormat.Write(learner.Fit(loaded, more, 420)));
    }

    [Theory]
    [MemberData(nameof(Settings))]
    public void A_damaged_snapshot_is_read_or_refused_and_never_crashes(string settings)
    {
        var (learner, snapshot) = Trained(settings, 80);
        var bytes = SnapshotFormat.Write(snapshot);

        Seeded.Check(600, random =>
        {
            var damaged = random.Next(4) == 0 ? bytes[..random.Next(bytes.Length)] : [.. bytes];
            random.NextBytes(damaged.AsSpan(random.Next(damaged.Length + 1)) is var rest ? rest[..Math.Min(rest.Length, 3)] : []);
            var failure = Record.Exception(() => learner.Load(damaged));
            Assert.True(failure is null or InvalidDataException, failure?.ToString());
        });
    }

    [Fact]
    public void A_newer_format_is_refused_with_the_fix()
    {
        var learner = Examples.Learner();
        byte[] bytes = [3, .. SnapshotFormat.Write(learner.Initial)[1..]];

        Assert.Contains(
            "Run the release that wrote it",
            Assert.Throws<InvalidDataException>(() => learner.Load(bytes)).Message,
            StringComparison.Ordinal);
    }

    [Fact]
    public void A_burst_of_episodes_causes_one_fit()
    {
        var learner = Examples.Learner();

        var snapshot = learner.Fit(learner.Initial, Examples.UniformEpisodes(learner.Problem, 1000, new Random(1)), 1000);

        Assert.Equal(1, snapshot.Version);
        Assert.InRange(learner.EpisodesUntilFit(snapshot, 1000, 0), 1, 50);
    }

    [Fact]
    public void An_added_action_gets_a_share_at_once_and_is_soon_fitted_while_the_rest_is_kept()
    {
        var (learner, snapshot) = Trained("{}", 5000);
        var grown = new Learner(
            SpecReader.ReadLearner(
                Examples.Json("""{"actions": ["call", "wait", "retry", "email"], "states": ["declined", "funded", "x"]}"""),
                0,
                learner.Spec),
            Toolkit.Managed);
        var (loaded, situation) =
            (grown.Load(SnapshotFormat.Write(snapshot)), Situation.Of(learner.Problem, learner.Problem.Context(1, "pro")));

        Assert.InRange(
            grown.Cover(loaded, situation)
                .Policies.Where(entry => entry.Policy.Table.Contains((ushort)3))
                .Sum(entry => entry.Probability), 0.05, 0.5);
        Assert.Equal(learner.Best(snapshot, situation).Value, grown.Best(loaded, situation).Value, 1e-12);
        Assert.Equal(16, grown.EpisodesUntilFit(loaded, snapshot.Episodes, 0));
    }

    [Fact]
    public void Reported_values_leave_out_the_optimistic_prior()
    {
        var learner = Examples.Learner();
        var situation = Situation.Of(learner.Problem, Context.Empty);
        var snapshot = learner.Fit(learner.Initial, [new Trajectory(Context.Empty, [new Step(0, 1, 0.25)], 0)], 1);

        var (policy, value) = learner.Best(snapshot, situation);

        Assert.Equal((1, 0.25), (policy[0, 0], value));
        Assert.All(
            learner.Explain(snapshot, situation, learner.Cover(snapshot, situation)),
            entry => Assert.Equal(entry.Policy[0, 0] == 1 ? 0 : 0.25, entry.Regret));
    }

    private static (Learner Learner, Snapshot Snapshot) Trained(string settings, int count)
    {
        var (learner, random, episodes) = (Examples.Learner(settings), new Random(1), new List<Trajectory>());
        var snapshot = learner.Initial;
        for (var fit = 0; fit < 4; fit++)
        {
            episodes.AddRange(Examples.UniformEpisodes(learner.Problem, count / 4, random, snapshot.Version));
            snapshot = learner.Fit(snapshot, episodes, episodes.Count);
        }

        return (learner, snapshot);
    }
}
