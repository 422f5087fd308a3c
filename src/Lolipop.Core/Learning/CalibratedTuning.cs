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

    private readonly ulong _structure = Enumerable.Range(0, spec.Problem.States.Count)
        .SelectMany(state => spec.Problem.Allowed[state].Append(-1))
        .Aggregate((ulong)spec.Problem.Features.Count, (hash, action) => Draw.Mix(hash, (ulong)action));

    public override Snapshot Initial => base.Initial with { Upheaval = new Upheaval(_structure, Imported: 0, At: 0) };

    public override long EpisodesUntilFit(Snapshot snapshot, long usable, long own)
    {
        if (snapshot.Upheaval.Structure != _structure)
        {
            return snapshot.Episodes + 1 - usable;
        }

        // A new action is tried eagerly until a fit has seen it, so after an upheaval the waits start at 1 and double.
        var soon = snapshot.Episodes + Math.Max(1, snapshot.Episodes - snapshot.Upheaval.At);
        var due = snapshot.Upheaval.At > 0 ? Math.Min(soon, snapshot.Segment.End) : snapshot.Segment.End;
        return Math.Min(due, snapshot.Episodes + (Spec.Window ?? int.MaxValue)) - usable;
    }

    public override IReadOnlyList<Trajectory> Select(Snapshot snapshot, IReadOnlyList<Trajectory> episodes) =>
        (Spec.Window ?? SpecLimits.TrainingEpisodes) is var most && episodes.Count > most ? [.. episodes.TakeLast(most)] : episodes;

    // A burst of episodes skips a learner's segments. A job takes every one of its own, since each targets another layer.
    public override Snapshot Advance(Snapshot snapshot, FittedModel model, IReadOnlyList<Trajectory> episodes, long usable)
    {
        var (last, imported) = (snapshot.Upheaval, episodes.Count(episode => episode.ModelVersion < 0));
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

    private PolicyCover Exploit(Snapshot snapshot, Situation situation, Mdp estimate, ulong salt)
    {
        var (returns, episodes, pairs) = (Problem.Returns, snapshot.TrainedOn, estimate.Allowed.Count);
        var (plan, errors) = OptimisticPrior.Solve(estimate, Math.Max(0, returns.High), returns.Width, episodes, calibration, salt);
        var eta = calibration.Eta * Math.Sqrt((double)pairs * episodes) / returns.Width;
        var zeta = calibration.Trust * (pairs + (eta * returns.Width)) * (episodes + 1);

        var first = new CoverProgram(estimate.Allowed, situation.StartDistribution(Problem), [], plan, eta);
        var program = TrustedOccupancy.Extend(first, snapshot.Segment.Layer, estimate, zeta, Solver);
        var cover = new CoverBuilder(estimate, plan, errors);
        if (calibration.UsesCover)
        {
            cover.Add(program, Sample(TrustedOccupancy.Routes(program, Solver), salt), search: false);
            if (program.Layer > 0 && Knobs.FirstLayer > 0)
            {
                cover.Add(first, Sample(TrustedOccupancy.Routes(first, Solver), salt), search: false);
            }
        }

        return cover.Build(
            (regret, error) => regret > 0 ? (Knobs.IgwEta * eta * regret) + (calibration.Sharpness * Math.Pow(regret / Math.Max(error, 1e-6 * regret), Knobs.Power)) : 0,
            situation.Start,
            TrustedShare(program, estimate));
    }

    // With no rewards there is no regret, so the cover maximises reach and is uniform. Away from its target, a policy heads
    // for the transitions that are least known.
    private PolicyCover Explore(Snapshot snapshot, Situation situation, Mdp estimate, ulong salt)
    {
        var plan = Planner.Solve(estimate, Novelty, salt);
        var first = new CoverProgram(estimate.Allowed, situation.StartDistribution(Problem), [], plan, Eta: 0);
        var zeta = calibration.Trust * estimate.Allowed.Count * (snapshot.TrainedOn + 1);
        var program = TrustedOccupancy.Extend(first, snapshot.Segment.Layer, estimate, zeta, Solver);
        var cover = new CoverBuilder(estimate, plan);
        cover.Add(program, TrustedOccupancy.Routes(program, Solver), search: false);
        return cover.Build((_, _) => 0, situation.Start, TrustedShare(program, estimate));

        double Novelty(int step, int pair, ReadOnlySpan<double> next) => step == estimate.Horizon - 1
            ? 0
            : (1 / (estimate[step].Evidence(pair).Transitions + 1)) + estimate[step].Transitions.Expect(pair, next);
    }

    private static IEnumerable<Route> Sample(Route[] routes, ulong salt) =>
        routes.Length <= MostTargets ? routes : routes.OrderBy(route => Draw.Mix(salt, (ulong)route.Target)).Take(MostTargets);
}
