using Lolipop.Core.Covers;
using Lolipop.Core.Planning;
using Lolipop.Core.Problems;
using Lolipop.Core.Randomness;
using Lolipop.Core.Specs;

namespace Lolipop.Core.Learning;

/// <summary>
/// LOLIPOP for one spec. It holds no state: every method is a function of a <see cref="Snapshot"/>, so the simulator and the
/// grains drive it alike, from any thread.
/// </summary>
internal sealed class Learner
{
    private readonly Toolkit _toolkit;
    private readonly Fitter _fitter;
    private readonly Tuning _tuning;

    /// <exception cref="Input.InvalidInputException">The spec names an oracle or a solver that the toolkit lacks.</exception>
    public Learner(LearnerSpec spec, Toolkit toolkit, Calibration? calibration = null)
    {
        Spec = spec;
        _toolkit = toolkit;
        _tuning = spec.Tuning == TuningKind.Paper
            ? new PaperTuning(spec, toolkit.SolverFor(spec))
            : new CalibratedTuning(spec, toolkit.SolverFor(spec), calibration ?? Calibration.Default);
        _fitter = new Fitter(spec, toolkit.OracleFor(spec), _tuning.Audits);
    }

    public LearnerSpec Spec { get; }

    public Problem Problem => Spec.Problem;

    /// <summary>Line 1 of Algorithm 1: the snapshot before any data.</summary>
    public Snapshot Initial => _tuning.Initial;

    /// <summary>
    /// Whether an exploration job has made its 2H fits, so that <paramref name="snapshot"/> is its final model.
    /// </summary>
    public bool IsFinished(Snapshot snapshot) => Spec.IsRewardFree && snapshot.Segment.Epoch > 2;

    /// <summary>How many more usable episodes the next fit waits for. It is due at 0 or less.</summary>
    /// <param name="snapshot">The newest snapshot.</param>
    /// <param name="usable">All the episodes that have ever become fit to learn from, imported ones included.</param>
    /// <param name="own">Those of them that <paramref name="snapshot"/> decided. Only the paper tuning reads this.</param>
    public long EpisodesUntilFit(Snapshot snapshot, long usable, long own) =>
        IsFinished(snapshot) ? long.MaxValue : _tuning.EpisodesUntilFit(snapshot, usable, own);

    /// <summary>Line 12 of Algorithm 1: calls the oracle and moves to the next segment.</summary>
    /// <param name="snapshot">The newest snapshot.</param>
    /// <param name="episodes">The usable episodes, or the latest of them, oldest first.</param>
    /// <param name="usable">As for <see cref="EpisodesUntilFit"/>.</param>
    /// <param name="cancellation">Stops the oracle.</param>
    public Snapshot Fit(
        Snapshot snapshot, IReadOnlyList<Trajectory> episodes, long usable, CancellationToken cancellation = default)
    {
        var selected = _tuning.Select(snapshot, TrajectoryTable.Of(episodes));
        var (model, audited) = _fitter.Fit(snapshot, selected, cancellation);
        return _tuning.Advance(audited, model, selected, usable) with
        {
            Version = snapshot.Version + 1,
            Episodes = usable,
            TrainedOn = selected.Count,
            HeldOutError = _fitter.HeldOutError(snapshot, selected, unseen: usable - snapshot.Episodes, cancellation),
        };
    }

    /// <summary>
    /// A snapshot fitted to exactly these episodes, outside the schedule and with no audit, for estimates only.
    /// </summary>
    public Snapshot FitOnly(IReadOnlyList<Trajectory> episodes, CancellationToken cancellation = default)
    {
        var model = _fitter.FitOnce(TrajectoryTable.Of(episodes), cancellation);
        return Initial with { Models = [.. Enumerable.Repeat(model, Spec.Layers)], TrainedOn = episodes.Count };
    }

    /// <summary>Lines 7 to 10 of Algorithm 1: the policy cover and its inverse gap weights.</summary>
    public PolicyCover Cover(Snapshot snapshot, Situation situation, CancellationToken cancellation = default)
    {
        cancellation.ThrowIfCancellationRequested();
        return _tuning.Cover(snapshot, situation, cancellation);
    }

    /// <summary>Line 11 of Algorithm 1: samples a policy, the same one each time for one seed, cover and id.</summary>
    public Decision Decide(PolicyCover cover, string episodeId) =>
        cover.Serve(cover.Pick(Draw.Uniform(Spec.Seed, DrawPurpose.Policy, episodeId)));

    /// <summary>The newest estimate of a context's MDP, without the optimistic prior.</summary>
    public Mdp Estimate(Snapshot snapshot, Context context) =>
        _tuning.Estimate(snapshot, new Situation(context, null, []));

    /// <summary>The best policy under the newest estimate, and its estimated return.</summary>
    public (Policy Policy, double Value) Best(Snapshot snapshot, Situation situation)
    {
        var plan = Planner.Solve(_tuning.Estimate(snapshot, situation), _tuning.Salt(snapshot, situation));
        return (plan.Greedy, plan.Value(situation.StartDistribution(Problem)));
    }

    /// <summary>
    /// The cover's policies with their regret against <see cref="Best"/>, which leaves out the optimistic prior.
    /// </summary>
    public IReadOnlyList<WeightedPolicy> Explain(Snapshot snapshot, Situation situation, PolicyCover cover)
    {
        var (estimate, start) = (_tuning.Estimate(snapshot, situation), situation.StartDistribution(Problem));
        var best = Planner.Solve(estimate).Value(start);
        return [.. cover.Policies
            .Select(entry => entry with { Regret = Math.Max(0, best - estimate.Value(entry.Policy, start)) })];
    }

    /// <summary>Reads what <see cref="SnapshotFormat.Write"/> wrote, under this spec or an earlier form of it.</summary>
    public Snapshot Load(ReadOnlyMemory<byte> bytes) => SnapshotFormat.Read(bytes, Spec, _toolkit);
}
