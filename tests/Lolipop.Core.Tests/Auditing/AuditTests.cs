using Lolipop.Core.Auditing;
using Lolipop.Core.Covers;
using Lolipop.Core.Learning;
using Lolipop.Core.Problems;

namespace Lolipop.Core.Tests.Auditing;

public class AuditTests
{
    private const string OneStep = """{"horizon": 1, "states": ["declined"]}""";
    private const int Wait = 0;
    private const int Retry = 1;

    [Fact]
    public void A_change_drops_the_past_of_the_action_that_changed_and_of_no_other()
    {
        var learner = Examples.Learner(OneStep);
        var snapshot = Fit(learner, Draw(6000, (time, action, _) => action == Retry && time < 4500 ? 0.7 : 0.3));

        var found = Assert.Single(snapshot.Diagnostics);
        Assert.Equal(DiagnosticKind.Change, found.Kind);
        Assert.StartsWith("'retry' in state 'declined' has done worse", found.Detail, StringComparison.Ordinal);
        var estimate = learner.Estimate(snapshot, Context.Empty)[0];
        Assert.Equal(0.3, estimate.Reward(Retry), 0.06);
        Assert.InRange(estimate.Evidence(Retry).Rewards, 400, 600);
        Assert.InRange(estimate.Evidence(Wait).Rewards, 1800, 2200);
        Assert.Equal(16, learner.EpisodesUntilFit(snapshot, snapshot.Episodes, 0));
    }

    [Theory]
    [InlineData(0.5)]
    [InlineData(0.02)]
    public void A_calm_world_is_left_alone(double rate) => Seeded.Check(20, random =>
        Assert.Empty(Fit(Examples.Learner(OneStep), Draw(3000, (_, _, _) => rate, random.Next())).Diagnostics));

    [Fact]
    public void Heavy_tailed_amounts_are_no_change() => Seeded.Check(10, random =>
    {
        var learner = Examples.Learner("""{"horizon": 1, "states": ["declined"], "returnRange": [0, 1e6]}""");
        var episodes = Draw(3000, (_, _, _) => 1).ConvertAll(episode =>
            episode with { Steps = [episode.Steps[0] with { Reward = Math.Min(1e6, Math.Pow(random.NextDouble(), -0.8)) }] });

        Assert.Empty(Fit(learner, episodes).Diagnostics);
    });

    [Fact]
    public void Successes_that_arrive_sooner_than_failures_are_no_change()
    {
        const int now = 6000;
        var arrived = Draw(now, (_, _, _) => 0.3)
            .Select(episode => episode with { Duration = episode.Return > 0 ? 10 : 1500 })
            .Where(episode => episode.Time + episode.Duration < now)
            .ToList();

        Assert.Empty(Fit(Examples.Learner(OneStep), arrived).Diagnostics);
    }

    [Fact]
    public void A_log_that_is_sorted_by_its_outcome_is_no_change()
    {
        var sorted = Draw(3000, (_, _, _) => 0.3).OrderBy(episode => episode.Return)
            .Select((episode, row) => episode with { ModelVersion = -1, Time = row });

        Assert.Empty(Fit(Examples.Learner(OneStep), [.. sorted]).Diagnostics);
    }

    [Fact]
    public void Only_the_step_that_differs_is_learned_apart()
    {
        var learner = Examples.Learner("""{"horizon": 4, "states": ["declined"], "returnRange": [0, 4]}""");
        var snapshot = Fit(learner, Draw(3000, (_, action, step) => action == Retry && step == 2 ? 0.7 : 0.2, steps: 4));

        Assert.Contains(
            "'retry' in state 'declined' does better at step 2",
            Assert.Single(snapshot.Diagnostics).Detail,
            StringComparison.Ordinal);
        var estimate = learner.Estimate(learner.Load(SnapshotFormat.Write(snapshot)), Context.Empty);
        Assert.Equal([0.2, 0.2, 0.7, 0.2], Enumerable.Range(0, 4).Select(step => estimate[step].Reward(Retry)), (a, b) =>
            Math.Abs(a - b) < 0.05);
        Assert.Equal(estimate[0].Reward(Retry), estimate[3].Reward(Retry));
        Assert.Equal(estimate[0].Reward(Wait), estimate[2].Reward(Wait));
    }

    [Fact]
    public void A_confounded_log_is_weighted_by_its_probabilities()
    {
        // Keen customers pay more often and mostly got a retry, though waiting is better for all: 0.5 against 0.4.
        var (learner, random) = (Examples.Learner(OneStep), new Random(1));
        var snapshot = Fit(learner, [.. Enumerable.Range(0, 20_000).Select(time =>
        {
            var isKeen = random.Next(2) == 0;
            var isUsual = random.NextDouble() < 0.9;
            var action = isKeen == isUsual ? Retry : Wait;
            var paid = random.NextDouble() < (isKeen ? 0.6 : 0.2) + (action == Wait ? 0.1 : 0);
            return new Trajectory(
                Context.Empty, [new Step(0, action, paid ? 1 : 0)]) { Time = time, LoggedProbabilities = [isUsual ? 0.9 : 0.1] };
        })]);

        Assert.Equal(DiagnosticKind.ImportDisagrees, Assert.Single(snapshot.Diagnostics).Kind);
        Assert.Equal(0.5, learner.Estimate(snapshot, Context.Empty)[0].Reward(Wait), 0.03);
        Assert.Equal(0.4, learner.Estimate(snapshot, Context.Empty)[0].Reward(Retry), 0.03);
    }

    [Fact]
    public void Live_episodes_overrule_a_log_only_where_they_contradict_it()
    {
        var learner = Examples.Learner(OneStep);
        var snapshot = Fit(learner, Draw(9600, (time, action, _) => action == Retry && time < 9000 ? 0.7 : 0.3)
            .ConvertAll(episode => episode.Time < 9000 ? episode with { ModelVersion = -1 } : episode));

        Assert.Equal(DiagnosticKind.ImportDisagrees, Assert.Single(snapshot.Diagnostics).Kind);
        Assert.Equal(0.3, learner.Estimate(snapshot, Context.Empty)[0].Reward(Retry), 0.08);
        Assert.InRange(learner.Estimate(snapshot, Context.Empty)[0].Evidence(Wait).Rewards, 3000, 3400);
    }

    [Theory]
    [InlineData("logistic", true)]
    [InlineData("auto", false)]
    public void A_peak_that_the_oracle_cannot_fit_is_reported_with_its_feature(string oracle, bool isPoor)
    {
        var (learner, random) =
            (Examples.Learner($$"""{"horizon": 1, "states": ["declined"], "oracle": "{{oracle}}"}"""), new Random(1));
        var snapshot = Fit(
            learner, [.. Enumerable.Range(0, 4000).Select(time => (Time: time, Amount: random.Next(12))).Select(row =>
            new Trajectory(
                learner.Problem.Context(row.Amount, "pro"),
                [new Step(0, 0, random.NextDouble() < (row.Amount % 6 == 2 ? 0.8 : 0.2) ? 1 : 0)],
                0)
            {
                Time = row.Time,
            })]);

        Assert.Equal(isPoor ? [DiagnosticKind.PoorFit] : [], snapshot.Diagnostics.Select(found => found.Kind));
        Assert.All(snapshot.Diagnostics, found => Assert.Contains("'amount'", found.Detail, StringComparison.Ordinal));
    }

    [Fact]
    public void An_action_that_was_ruled_out_keeps_a_chance_within_the_budget_and_gets_more_after_a_surprise()
    {
        var (learner, situation) = (Examples.Learner(OneStep), new Situation(Context.Empty, 0, []));
        var played = Draw(20_000, (time, action, _) => action == Wait ? 0.5 : time < 880 ? 0.2 : 0)
            .FindAll(episode => episode.Time < 900 || episode.Steps[0].Action == Wait);
        var lucky = Enumerable.Range(20_000, 3)
            .Select(time => new Trajectory(Context.Empty, [new Step(0, Retry, 1)], 0) { Time = time });
        var (calm, surprised) = (Settled(played), Settled([.. played, .. lucky]));

        Assert.All(calm.Policies, entry => Assert.InRange(entry.Probability, 1e-3, 1));
        Assert.InRange(calm.ExpectedRegret, 0, 3 * Calibration.Default.Checking * 0.5 / Math.Sqrt(played.Count));
        Assert.InRange(ChanceOfRetry(surprised) / ChanceOfRetry(calm), 10, 200);

        PolicyCover Settled(List<Trajectory> episodes) => learner.Cover(Fit(learner, episodes), situation);

        static double ChanceOfRetry(PolicyCover cover) => cover.Policies.Single(entry => entry.Policy[0, 0] == Retry).Probability;
    }

    [Fact]
    public void An_action_that_is_untried_at_one_step_gets_most_of_the_checks_and_the_budget_stays()
    {
        var learner = Examples.Learner("""{"horizon": 4, "states": ["declined"], "returnRange": [0, 4]}""");
        var all = Draw(3000, (_, action, _) => action == Wait ? 0.6 : 0.2, steps: 4);
        var snapshot = learner.Load(SnapshotFormat.Write(Fit(learner, all.FindAll(episode => episode.Steps[2].Action != Retry))));

        var cover = learner.Cover(snapshot, new Situation(Context.Empty, 0, []));
        var evenly = learner.Cover(snapshot with { Findings = Findings.None }, new Situation(Context.Empty, 0, []));

        Assert.Equal([new BlindSpot(Step: 2, State: 0, Retry)], snapshot.Findings.BlindSpots);
        Assert.Equal(Calibration.Default.Focus, ChanceAt(2) / ChanceAt(1), tolerance: 1.5);
        Assert.Equal(1, cover.ExpectedRegret / evenly.ExpectedRegret, 0.05);

        double ChanceAt(int step) =>
            cover.Policies.Where(entry => entry.Policy[step, 0] == Retry).Sum(entry => entry.Probability);
    }

    [Theory]
    [InlineData(false)]
    [InlineData(true)]
    public void Contexts_that_the_model_misjudges_make_no_change_and_hide_none(bool changes)
    {
        var (problem, random) = (Examples.Spec(OneStep).Problem, new Random(1));
        var episodes = Enumerable.Range(0, 3000).Select(time =>
        {
            var isPro = random.NextDouble() < (time < 2000 ? 0.1 : 0.7);
            var chance = (isPro ? 0.6 : 0.1) + (changes && time >= 2000 ? 0.3 : 0);
            Step[] steps = [new(0, Retry, random.NextDouble() < chance ? 1 : 0)];
            return new Trajectory(problem.Context(1, isPro ? "pro" : "free"), steps, 0) { Time = time };
        });
        var data = Findings.None.Select(problem, TrajectoryTable.Of([.. episodes]), layers: 1, ignoreRewards: false);
        var ignoringContext = data.Observations.ToArray().Select(seen => new Miss((float)seen.Reward - 0.3f, 0.3f, 0.21f));

        var audit = new Audit(data, [.. ignoringContext], Findings.None, []);

        Assert.Equal(changes ? [DiagnosticKind.Change] : [], audit.Found.Select(found => found.Kind));
    }

    private static Snapshot Fit(Learner learner, List<Trajectory> episodes) =>
        learner.Fit(learner.Initial, episodes, episodes.Count);

    /// <summary>
    /// Live episodes of uniform play, whose steps pay 1 by a chance that follows the time, the action and the step.
    /// </summary>
    private static List<Trajectory> Draw(int count, Func<int, int, int, double> chance, int seed = 1, int steps = 1)
    {
        var random = new Random(seed);
        return [.. Enumerable.Range(0, count).Select(time => new Trajectory(Context.Empty, Steps(time), 0) { Time = time })];

        Step[] Steps(int time) => [.. random.GetItems<int>([0, 1, 2], steps)
            .Select((action, step) => new Step(0, action, random.NextDouble() < chance(time, action, step) ? 1 : 0))];
    }
}
