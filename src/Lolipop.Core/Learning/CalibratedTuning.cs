using Lolipop.Core.Covers;
using Lolipop.Core.Planning;
using Lolipop.Core.Problems;
using Lolipop.Core.Randomness;
using Lolipop.Core.Specs;

namespace Lolipop.Core.Learning;

/// <summary>Algorithm 1 with measured constants: every fit sees all episodes, and its model serves every layer at once.</summary>
internal sealed class CalibratedTuning(LearnerSpec spec, ICoverSolver solver, Calibration calibration) : Tuning(spec, solver)
{
    /// <summary>A larger problem's cover takes a sample of its target states, which bounds what a decision stores.</summary>
    private const int MostTargets = 64;

    private const int ShortestWait = 16;

    /// <summary>No evidence rules a policy out for good, since the model may be wrong.</summary>
    private const double MostLogOdds = 10;

    private readonly ulong _structure = Enumerable.Range(0, spec.Problem.States.Count)
        .SelectMany(state => spec.Problem.Allowed[state].Append(-1))
        .Aggregate((ulong)spec.Problem.Features.Count, (hash, action) => Draw.Mix(hash, (ulong)action));

    public override Snapshot Initial => base.Initial with { Upheaval = new Upheaval(_structure, Imported: 0, At: 0) };

    public override long EpisodesUntilFit(Snapshot snapshot, long usable, long own) =>
        snapshot.Episodes + Wait(snapshot) - usable;

    public override TrajectoryTable Select(Snapshot snapshot, TrajectoryTable episodes) => episodes.Latest(Spec.MostTrainedOn);

    // A burst of episodes skips a learner's segments. A job takes every one of its own, since each targets another layer.
    public override Snapshot Advance(Snapshot snapshot, FittedModel model, TrajectoryTable episodes, long usable)
    {
        var (last, imported) = (snapshot.Upheaval, episodes.Indices.Count(index => episodes.ModelVersionOf(index) < 0));
        return snapshot with
        {
            Segment = Schedule.Locate(Spec.IsRewardFree ? snapshot.Segment.End : usable),
            Models = [.. Enumerable.Repeat(model, Spec.Layers)],
            Upheaval = Spec.IsRewardFree
                ? last
                : new Upheaval(_structure, imported, _structure != last.Structure || imported > last.Imported ? usable : last.At),
        };
    }

    public override PolicyCover Cover(Snapshot snapshot, Situation situation)
    {
        var (estimate, salt) = (Estimate(snapshot.Models, situation), Salt(snapshot, situation));
        return Spec.IsRewardFree ? Explore(snapshot, situation, estimate, salt) : Exploit(snapshot, situation, estimate, salt);
    }

    /// <summary>The episodes from a snapshot's fit to the next. After an upheaval the waits start short and double.</summary>
    private long Wait(Snapshot snapshot)
    {
        var sinceUpheaval = snapshot.Upheaval switch
        {
            var last when last.Structure != _structure => 0,
            { At: 0 } => long.MaxValue,
            var last => snapshot.Episodes - last.At,
        };
        var wait = Math.Min(snapshot.Segment.End - snapshot.Episodes, Math.Max(ShortestWait, sinceUpheaval));

        // A window that was set after the fit cuts its segment short.
        return Math.Min(wait, Spec.Window ?? long.MaxValue);
    }

    private PolicyCover Exploit(Snapshot snapshot, Situation situation, Mdp estimate, ulong salt)
    {
        var (start, episodes, pairs) = (situation.StartDistribution(Problem), snapshot.TrainedOn, estimate.Allowed.Count);
        var eta = calibration.Eta * Math.Sqrt((double)pairs * episodes);
        var zeta = calibration.Trust * (pairs + eta) * (episodes + 1);
        var price = eta / Problem.Returns.Width;

        // Late segments are long. Where the optimistic policy needs only a few of those episodes to settle its doubt,
        // the plain estimate leads, and the optimistic policy joins the cover with a weight that gives it those few.
        var prior = new OptimisticPrior(estimate, snapshot, Problem.Returns, calibration, salt);
        var excess = prior.EvidenceGrowth(start, Wait(snapshot) / (episodes + 1.0)) / calibration.Ration;
        var plan = calibration.UsesPrior && excess <= 1 ? prior.Plan : Planner.Solve(estimate, salt);
        var cover = new CoverBuilder(estimate, plan, prior.GapVariance);
        if (calibration.UsesPrior && excess > 1)
        {
            cover.AddRationed(prior.Plan.Greedy, start, penalty: excess - 1);
        }

        var first = new CoverProgram(estimate.Allowed, start, plan, price);
        var program = TrustedOccupancy.Extend(first, snapshot.Segment.Layer, estimate, zeta, Solver);

        // The first action is a target in every segment, since a segment lasts for days when outcomes are slow.
        foreach (var layer in !calibration.UsesCover ? [] : program.Layer == 0 ? [first] : new[] { program, first })
        {
            cover.Add(layer, Sample(TrustedOccupancy.Routes(layer, Solver), salt), search: false);
        }

        return cover.Build(Penalty, situation.Start, TrustedShare(program, estimate));

        // regret²/(2·variance) is the log-likelihood ratio against a policy being as good as the greedy one.
        double Penalty(double regret, double variance)
        {
            var logOdds = regret > 0 ? double.MinNumber(MostLogOdds, regret * regret / (2 * variance)) : 0;
            return (price * regret) + (calibration.Sharpness * (Math.Exp(logOdds) - 1));
        }
    }

    // With no rewards there is no regret, so the cover maximises reach and is uniform. Away from its target, a policy heads
    // for the transitions that are least known.
    private PolicyCover Explore(Snapshot snapshot, Situation situation, Mdp estimate, ulong salt)
    {
        var plan = Planner.Solve(estimate, Novelty, salt);
        var first = new CoverProgram(estimate.Allowed, situation.StartDistribution(Problem), plan, eta: 0);
        var zeta = calibration.Trust * estimate.Allowed.Count * (snapshot.TrainedOn + 1);
        var program = TrustedOccupancy.Extend(first, snapshot.Segment.Layer, estimate, zeta, Solver);
        var cover = new CoverBuilder(estimate, plan);
        cover.Add(program, TrustedOccupancy.Routes(program, Solver), search: false);
        return cover.Build((_, _) => 0, situation.Start, TrustedShare(program, estimate));

        double Novelty(int step, int pair, ReadOnlySpan<double> next) => step == estimate.Horizon - 1
            ? 0
            : (1 / (estimate[step].Evidence(pair).Transitions + 1)) + estimate[step].Transitions.Expect(pair, next);
    }

    private static Route[] Sample(Route[] routes, ulong salt) => routes.Length <= MostTargets
        ? routes
        : [.. routes.OrderBy(route => Draw.Mix(salt, (ulong)route.Target)).Take(MostTargets)];
}
