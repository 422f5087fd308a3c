using Lolipop.Core.Covers;
using Lolipop.Core.Oracles;
using Lolipop.Core.Planning;
using Lolipop.Core.Problems;
using Lolipop.Core.Randomness;
using Lolipop.Core.Specs;

namespace Lolipop.Core.Learning;

/// <summary>
/// The choices that Algorithm 1 leaves open or that practice makes differently: its constants, and what each fit sees.
/// </summary>
internal abstract class Tuning(LearnerSpec spec, ICoverSolver solver)
{
    protected LearnerSpec Spec => spec;

    protected Problem Problem => spec.Problem;

    protected ICoverSolver Solver => solver;

    protected EpochSchedule Schedule { get; } = new(spec);

    public virtual Snapshot Initial => new(Schedule.Locate(0), new FittedModel?[spec.Layers]);

    /// <inheritdoc cref="Learner.EpisodesUntilFit"/>
    public abstract long EpisodesUntilFit(Snapshot snapshot, long usable, long own);

    /// <summary>The episodes that the next fit learns from.</summary>
    public abstract TrajectoryTable Select(Snapshot snapshot, TrajectoryTable episodes);

    /// <summary>Whether a fit is checked against its own data, and may then read less of it.</summary>
    public virtual bool Audits => false;

    /// <summary>The epoch state after a fit has made <paramref name="model"/> from <paramref name="episodes"/>.</summary>
    public abstract Snapshot Advance(Snapshot snapshot, FittedModel model, TrajectoryTable episodes, long usable);

    /// <summary>Lines 7 to 10 of Algorithm 1.</summary>
    public abstract PolicyCover Cover(Snapshot snapshot, Situation situation, CancellationToken cancellation);

    public Mdp Estimate(FittedModel?[] models, StepGroups groups, Situation situation) => ModelLayers.Estimate(
        Problem, Problem.Allowed.Without(situation.Excluded), Array.ConvertAll(models, fitted => fitted?.Model), groups,
        situation.Context);

    public Mdp Estimate(Snapshot snapshot, Situation situation) => Estimate(snapshot.Models, snapshot.Findings.Groups, situation);

    /// <summary>Breaks ties differently for each learner, version and situation.</summary>
    public ulong Salt(Snapshot snapshot, Situation situation) =>
        Draw.Mix(Draw.Mix((ulong)spec.Seed, (ulong)snapshot.Version), situation.Hash);
}
