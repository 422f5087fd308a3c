using Lolipop.Core.Auditing;
using Lolipop.Core.Oracles;
using Lolipop.Core.Planning;
using Lolipop.Core.Problems;
using Lolipop.Core.Specs;

namespace Lolipop.Core.Learning;

/// <summary>
/// Line 12 of Algorithm 1 for one spec: calls the oracle, audits its model, and calls it again if the audit says so.
/// </summary>
internal sealed class Fitter(LearnerSpec spec, IOfflineOracle oracle, bool audits)
{
    private const int MostRounds = 3;
    private const int MostDiagnostics = 20;
    private const int MostHeldOut = 100;

    /// <summary>A poor fit comes and goes slowly, and is costly to look for.</summary>
    private const int FitsBetweenSearches = 8;

    private Problem Problem => spec.Problem;

    /// <summary>A model of exactly these episodes, with no earlier model and no audit.</summary>
    public FittedModel FitOnce(TrajectoryTable episodes, CancellationToken cancellation)
    {
        var data = Findings.None.Select(Problem, episodes, spec.Layers, spec.IsRewardFree);
        var model = oracle.Fit(data, cancellation);
        TryOut(model, data, StepGroups.None);
        return new FittedModel(oracle.Name, model);
    }

    /// <summary>A model of some episodes, and <paramref name="snapshot"/> with what was found out on the way.</summary>
    public (FittedModel Model, Snapshot Snapshot) Fit(Snapshot snapshot, TrajectoryTable episodes, CancellationToken cancellation)
    {
        var model = snapshot.Models[snapshot.Segment.Layer % spec.Layers]?.Model;
        var isAudited = audits && oracle is IWarmStartingOracle && episodes.Count > 0;
        snapshot = isAudited ? snapshot : snapshot with { Findings = Findings.None, Diagnostics = [] };
        for (var round = 1; ; round++)
        {
            var data = snapshot.Findings.Select(Problem, episodes, spec.Layers, spec.IsRewardFree);
            model = oracle is IWarmStartingOracle warm ? warm.Fit(data, model, cancellation) : oracle.Fit(data, cancellation);
            var estimate = TryOut(model, data, snapshot.Findings.Groups);
            var audit = isAudited && round < MostRounds
                ? new Audit(
                    data, Misses.Of(data, model, StateValues(estimate), cancellation), snapshot.Findings, snapshot.Diagnostics)
                : null;
            snapshot = audit is null ? snapshot : Record(snapshot, data, audit) with { Findings = audit.Conclude(estimate) };
            if (audit is null or { Found: [] })
            {
                var experience = Experience.Of(data);
                var lagging = isAudited ? LaggingCohorts.Of(data, experience) : LaggingCohorts.None;
                return (new FittedModel(oracle.Name, model), snapshot with { Experience = experience, Lagging = lagging });
            }
        }
    }

    /// <summary>
    /// The <see cref="PredictionError"/> per step of a snapshot, on the latest of the episodes that came after it.
    /// </summary>
    public double? HeldOutError(Snapshot snapshot, TrajectoryTable episodes, long unseen, CancellationToken cancellation)
    {
        var fresh = episodes.Latest((int)Math.Clamp(unseen, 0, MostHeldOut));
        var data = snapshot.Findings.Select(Problem, fresh, spec.Layers, spec.IsRewardFree);
        var scale = spec.IsRewardFree ? double.PositiveInfinity : Problem.Returns.Width;
        return snapshot.Version > 0 && !data.Observations.IsEmpty
            ? PredictionError.Of(data, layer => snapshot.Models[layer % spec.Layers]?.Model, scale, cancellation).Average()
            : null;
    }

    /// <summary>Estimates the latest context's MDP, so a model that can't predict fails its fit and not a decision.</summary>
    private Mdp TryOut(IModel model, TrainingSet data, StepGroups groups)
    {
        var context = data.Contexts.Count > 0 ? data.Contexts[^1] : Context.Empty;
        return ModelLayers.Estimate(Problem, Problem.Declared, [.. Enumerable.Repeat(model, spec.Layers)], groups, context);
    }

    /// <summary>Each state's value in one context, averaged over the steps.</summary>
    private static double[] StateValues(Mdp estimate)
    {
        var (plan, steps) = (Planner.Solve(estimate), Enumerable.Range(0, estimate.Horizon));
        return [.. Enumerable.Range(0, estimate.States).Select(state => steps.Average(step => plan.Value(step, state)))];
    }

    private static Snapshot Record(Snapshot snapshot, TrainingSet data, Audit audit)
    {
        var at = new DateTimeOffset(data.Episodes.TimeOf(data.Episodes.Count - 1), TimeSpan.Zero);
        var diagnostics = snapshot.Diagnostics.Concat(audit.Found.Select(found => New(found.Kind, found.Detail))).ToList();
        if (audit.Found is [] && snapshot.Version % FitsBetweenSearches == 0)
        {
            var (poorFit, known) =
                (PoorFit.Find(data, audit.Cells), diagnostics.Find(each => each.Kind == DiagnosticKind.PoorFit));
            diagnostics.RemoveAll(each => each.Kind == DiagnosticKind.PoorFit);
            diagnostics.AddRange(
                poorFit is null ? [] : [(known ?? New(DiagnosticKind.PoorFit, poorFit)) with { Detail = poorFit }]);
        }

        var latest = diagnostics.OrderBy(each => each.Version).TakeLast(MostDiagnostics);
        return snapshot with { Diagnostics = [.. latest] };

        Diagnostic New(DiagnosticKind kind, string detail) => new(kind, detail, at, snapshot.Version + 1);
    }
}
