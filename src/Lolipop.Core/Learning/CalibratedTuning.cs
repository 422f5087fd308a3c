using Lolipop.Core.Auditing;
using Lolipop.Core.Covers;
using Lolipop.Core.Planning;
using Lolipop.Core.Problems;
using Lolipop.Core.Specs;

namespace Lolipop.Core.Learning;

/// <summary>Algorithm 1 with measured constants: every fit sees all episodes, and its model serves every layer at once.</summary>
internal sealed class CalibratedTuning(LearnerSpec spec, ICoverSolver solver, Calibration calibration) : Tuning(spec, solver)
{
    private const int ShortestWait = 16;

    /// <summary>A suspicion with these log-odds brings the next fit this many times closer.</summary>
    private const double StrongSuspicion = 2;

    private const int Haste = 4;
    private const int Young = 1000;

    private readonly CheckingCover _checking = new(solver, calibration);

    public override Snapshot Initial => base.Initial with { Restart = new Restart(Problem.Structure, Imported: 0, At: 0) };

    public override bool Audits => calibration.UsesAudit && !Spec.IsRewardFree;

    public override long EpisodesUntilFit(Snapshot snapshot, long usable, long own) =>
        snapshot.Episodes + Wait(snapshot) - usable;

    public override TrajectoryTable Select(Snapshot snapshot, TrajectoryTable episodes) => episodes.Latest(Spec.MostTrainedOn);

    // A burst of episodes skips a learner's segments. A job takes every one of its own, since each targets another layer.
    public override Snapshot Advance(Snapshot snapshot, FittedModel model, TrajectoryTable episodes, long usable)
    {
        var next = snapshot with
        {
            Segment = Schedule.Locate(Spec.IsRewardFree ? snapshot.Segment.End : usable),
            Models = [.. Enumerable.Repeat(model, Spec.Layers)],
        };
        if (Spec.IsRewardFree)
        {
            return next;
        }

        var (last, imported) = (snapshot.Restart, episodes.Indices.Count(index => episodes.ModelVersionOf(index) < 0));
        var found = snapshot.Diagnostics.Where(
            diagnostic => diagnostic.Version > snapshot.Version && diagnostic.Kind != DiagnosticKind.PoorFit);
        var isUnsettled = imported > last.Imported || found.Any();
        return next with
        {
            Restart = new Restart(
                Problem.Structure, imported, isUnsettled || Problem.Structure != last.Structure ? usable : last.At),
            CheckingSince = isUnsettled ? usable : snapshot.CheckingSince,
        };
    }

    public override PolicyCover Cover(Snapshot snapshot, Situation situation, CancellationToken cancellation)
    {
        var (estimate, salt) = (Estimate(snapshot, situation), Salt(snapshot, situation));
        return Spec.IsRewardFree
            ? Explore(snapshot, situation, estimate, salt, cancellation)
            : _checking.Build(
                Problem, snapshot, situation, estimate, Wait(snapshot) / (snapshot.TrainedOn + 1.0), salt, cancellation);
    }

    /// <summary>The episodes from a snapshot's fit to the next. After a restart the waits start short and double.</summary>
    private long Wait(Snapshot snapshot)
    {
        var sinceRestart = snapshot.Restart switch
        {
            var last when last.Structure != Problem.Structure => 0,
            { At: 0 } => long.MaxValue,
            var last => snapshot.Episodes - last.At,
        };
        var wait = Math.Min(snapshot.Segment.End - snapshot.Episodes, Math.Max(ShortestWait, sinceRestart));
        if (snapshot.Findings.Suspicions is [var strongest, ..]
            && strongest.LogOdds > StrongSuspicion + Math.Log(Problem.Allowed.Count))
        {
            wait = Math.Min(wait, Math.Max(ShortestWait, snapshot.Segment.Length / Haste));
        }

        // Where one look settles an action, an episode that repeats the last one's look is wasted.
        if (snapshot.Experience.IsDiscovering && snapshot.Experience.Novelty < calibration.Novelty && snapshot.Episodes < Young)
        {
            wait = Math.Min(wait, Math.Max(1, snapshot.Segment.Length / Haste));
        }

        // A window that was set after the fit cuts its segment short.
        return Math.Min(wait, Spec.Window ?? long.MaxValue);
    }

    // With no rewards there is no regret, so the cover maximises reach and is uniform. Away from its target, a policy heads
    // for the transitions that are least known in this context.
    private PolicyCover Explore(Snapshot snapshot, Situation situation, Mdp estimate, ulong salt, CancellationToken cancellation)
    {
        var plan = Planner.Solve(estimate, Novelty, salt);
        var first = new CoverProgram(estimate.Allowed, situation.StartDistribution(Problem), plan, eta: 0);
        var zeta = calibration.Trust * estimate.Allowed.Count * (snapshot.TrainedOn + 1);
        var program = TrustedOccupancy.Extend(first, snapshot.Segment.Layer, estimate, zeta, Solver, cancellation);
        var cover = new CoverBuilder(estimate, plan);
        cover.Add(program, TrustedOccupancy.Routes(program, Solver), search: false);
        return cover.Build((_, _) => 0, situation.Start, TrustedOccupancy.Share(program, estimate));

        double Novelty(int step, int pair, ReadOnlySpan<double> next) => step == estimate.Horizon - 1
            ? 0
            : (1 / (estimate[step].Evidence(pair).Transitions + 1)) + estimate[step].Transitions.Expect(pair, next);
    }
}
