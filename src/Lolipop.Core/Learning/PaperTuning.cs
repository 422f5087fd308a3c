using Lolipop.Core.Covers;
using Lolipop.Core.Oracles;
using Lolipop.Core.Planning;
using Lolipop.Core.Problems;
using Lolipop.Core.Specs;

namespace Lolipop.Core.Learning;

/// <summary>
/// Algorithm 1 as printed: each segment fits its own episodes and keeps one layer, and regret is the previous epoch's.
/// </summary>
internal sealed class PaperTuning(LearnerSpec spec, ICoverSolver solver) : Tuning(spec, solver)
{
    public override Snapshot Initial => base.Initial with { PreviousEpoch = new FittedModel?[Spec.Layers] };

    public override long EpisodesUntilFit(Snapshot snapshot, long usable, long own) => snapshot.Segment.Length - own;

    public override TrajectoryTable Select(Snapshot snapshot, TrajectoryTable episodes) =>
        episodes.Pick(episodes.Indices.Where(index => episodes.ModelVersionOf(index) == snapshot.Version));

    // Line 12: keep the segment's layer only.
    public override Snapshot Advance(Snapshot snapshot, FittedModel model, TrajectoryTable episodes, long usable)
    {
        FittedModel?[] models = [.. snapshot.Models];
        models[snapshot.Segment.Layer] = model;
        var next = Schedule.Locate(snapshot.Segment.End);
        var previous = next.Layer == 0 ? models : snapshot.PreviousEpoch;
        return snapshot with { Segment = next, Models = models, PreviousEpoch = previous };
    }

    public override PolicyCover Cover(Snapshot snapshot, Situation situation, CancellationToken cancellation)
    {
        // The layers before the segment's are this epoch's, and they are all that the trusted occupancy reads.
        var (estimate, previous) = (Estimate(snapshot, situation), Estimate(snapshot.PreviousEpoch, StepGroups.None, situation));
        var salt = Salt(snapshot, situation);
        var plan = Spec.IsRewardFree ? Planner.Solve(previous, (_, _, _) => 0, salt) : Planner.Solve(previous, salt);
        var constants = PaperConstants.For(Spec, Schedule, snapshot.Segment);
        var eta = constants.Eta / Problem.Returns.Width;

        var first = new CoverProgram(estimate.Allowed, situation.StartDistribution(Problem), plan, eta);
        var program = TrustedOccupancy.Extend(first, snapshot.Segment.Layer, estimate, constants.Zeta, Solver, cancellation);
        var cover = new CoverBuilder(previous, plan);
        cover.Add(program, TrustedOccupancy.Routes(program, Solver), search: !Spec.IsRewardFree);
        return cover.Build((regret, _) => eta * regret, situation.Start, TrustedOccupancy.Share(program, estimate));
    }
}
