using Lolipop.Core.Learning;
using Lolipop.Core.Planning;
using Lolipop.Core.Problems;

namespace Lolipop.Core.Tests.Learning;

public class OptimismTests
{
    private const int Wait = 0;
    private const int Retry = 1;

    [Theory]
    [InlineData(12, false)]
    [InlineData(3000, true)]
    public void An_action_that_failed_twice_is_tried_again_once_the_others_are_far_better_known(int episodes, bool isTried)
    {
        var learner = Examples.Learner("""{"horizon": 1, "states": ["declined"], "actions": ["wait", "retry"]}""");
        var snapshot = Fit(learner, episodes, time =>
            new Trajectory(Context.Empty, [time < 2 ? new Step(0, Retry, 0) : new Step(0, Wait, time % 3 == 0 ? 0 : 1)]));

        Assert.Equal(isTried ? Retry : Wait, Hope(learner, snapshot, Context.Empty).Greedy[0, 0]);
    }

    [Fact]
    public void An_untried_action_may_beat_one_that_pays_more_than_a_whole_return_does()
    {
        var learner = Examples.Learner("""{"horizon": 2, "actions": ["wait", "retry"], "returnRange": [-5, 5]}""");
        var snapshot = Fit(learner, 50, _ => new Trajectory(Context.Empty, [new Step(0, Wait, -20), new Step(1, Wait, 21)]));

        Assert.Equal(Retry, Hope(learner, snapshot, Context.Empty).Greedy[1, 1]);
    }

    [Fact]
    public void Margins_do_not_compound_over_a_long_horizon()
    {
        var learner = Examples.Learner("""{"horizon": 100, "actions": ["wait"], "returnRange": [-500, 0]}""");
        var layer = new Forecast(learner.Problem.Allowed);
        layer.Set(0, Wait, [new Outcome(0, -1, 1)], new Evidence(10_000, 10_000));
        layer.Set(1, Wait, [new Outcome(0, -2, 0.2), new Outcome(1, -2, 0.8)], new Evidence(3, 3));
        var snapshot = learner.Initial with { TrainedOn = 10_000, Experience = Experience.OfRange(-200, -100) };

        var prior = new OptimisticPrior(
            Mdp.Stationary(layer.Allowed, layer, 100), Context.Empty, snapshot, learner.Problem.Returns, Calibration.Default, 1);

        // The true value is -105, and no value can truly be above 0. The returns seen span 100.
        Assert.InRange(prior.Plan.Value(0, 1), -105, 100);
    }

    [Theory]
    [InlineData(-1, true)]
    [InlineData(9, false)]
    public void A_cohort_that_never_succeeds_doubts_what_only_others_have_tried(double proEarns, bool lags)
    {
        var learner = Examples.Learner("""{"horizon": 2, "actions": ["wait", "retry"], "returnRange": [-10, 10]}""");
        var (free, pro) = (learner.Problem.Context(1, "free"), learner.Problem.Context(1, "pro"));
        var snapshot = Fit(learner, 800, time => (time % 2, time) switch
        {
            (0, < 200) => new Trajectory(free, [new Step(0, Retry, -3)]),
            (0, _) => new Trajectory(free, [new Step(0, Wait, 0), new Step(1, Wait, 10)]),
            (_, < 200) => new Trajectory(pro, [new Step(0, Wait, 0), new Step(1, Wait, -1)]),
            _ => new Trajectory(pro, [new Step(0, Wait, 0), new Step(1, Retry, proEarns)]),
        });

        var stored = learner.Load(SnapshotFormat.Write(snapshot)).Lagging;

        const double all = double.PositiveInfinity;
        Assert.Equal(lags ? [all, 2 / Math.Sqrt(400), all, all] : null, stored.MostEvidence(pro, learner.Problem.Allowed));
        Assert.Null(stored.MostEvidence(free, learner.Problem.Allowed));
    }

    [Fact]
    public void Small_cohorts_that_are_merely_unlucky_do_not_lag() => Seeded.Check(5, random =>
    {
        var learner = Examples.Learner("""{"horizon": 2}""");
        Context[] merchants = [.. Enumerable.Range(0, 100).Select(merchant => learner.Problem.Context(1, $"m{merchant}"))];
        var snapshot = Fit(learner, 1000, _ => new Trajectory(
            merchants[random.Next(100)],
            [new Step(0, random.Next(3), 0), new Step(random.Next(2), random.Next(3), random.Next(10) == 0 ? 1 : 0)]));

        Assert.All(merchants, merchant => Assert.Null(snapshot.Lagging.MostEvidence(merchant, learner.Problem.Allowed)));
    });

    private static Snapshot Fit(Learner learner, int episodes, Func<int, Trajectory> episodeAt) => learner.Fit(
        learner.Initial,
        [.. Enumerable.Range(0, episodes).Select(time => episodeAt(time) with { ModelVersion = 0, Time = time })],
        episodes);

    private static Plan Hope(Learner learner, Snapshot snapshot, Context context) => new OptimisticPrior(
        learner.Estimate(snapshot, context), context, snapshot, learner.Problem.Returns, Calibration.Default, salt: 1).Plan;
}
