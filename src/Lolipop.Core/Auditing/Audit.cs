using Lolipop.Core.Input;
using Lolipop.Core.Oracles;
using Lolipop.Core.Planning;
using Lolipop.Core.Problems;

namespace Lolipop.Core.Auditing;

/// <summary>
/// Compares a model with the observations that it was fitted to. If it is right, a cell's misses have nothing to do with when
/// they happened, at which step, or whether they were imported. Where they do, beyond what chance gives among so many tests, the
/// audit changes what later fits read. Lesser evidence becomes a <see cref="Suspicion"/>, which the cover checks.
/// </summary>
internal sealed class Audit
{
    /// <summary>About how often a learner whose world fits its model should ever get a finding of one kind.</summary>
    private const double FalseAlarms = 0.01;

    /// <summary>A test is repeated at every fit, which is worth about this many independent ones.</summary>
    private const double Looks = 10;

    /// <summary>Each finding makes another of its kind this many times as likely.</summary>
    private const double Precedent = 20;

    private const int MostGroups = 12;
    private const int MostSuspicions = 128;
    private const double LeastSuspicion = 0.3;

    /// <summary>Thinning a confounded log keeps at least about this share of a cell's observations.</summary>
    private const double LeastKept = 0.1;

    private readonly TrainingSet _data;
    private readonly bool _isStationary;
    private readonly IReadOnlyList<Diagnostic> _earlier;
    private readonly Dictionary<Cell, Cutoffs> _cutoffs;
    private readonly List<(DiagnosticKind Kind, string Detail)> _found = [];
    private readonly List<Suspicion> _suspicions = [];
    private readonly bool _hasImports;
    private StepGroups _groups;

    /// <summary>Audits every cell.</summary>
    /// <param name="data">What the model was fitted to.</param>
    /// <param name="misses">The model's misses on it.</param>
    /// <param name="findings">What made that selection.</param>
    /// <param name="earlier">What has been found before. Each finding makes more of its kind likely.</param>
    public Audit(TrainingSet data, Miss[] misses, Findings findings, IReadOnlyList<Diagnostic> earlier)
    {
        _data = data;
        _isStationary = !data.LayersAreSteps;
        _earlier = earlier;
        _cutoffs = new(findings.Cutoffs);
        _groups = findings.Groups;
        _hasImports = data.Episodes.Indices.Any(episode => data.Episodes.ModelVersionOf(episode) < 0);
        var settled = SettledBy(data.Episodes);
        Cells = [.. data.VisitedCells().Select(cell => CellAudit.Of(data, cell, misses, settled)).OfType<CellAudit>()];
        if (!TryWeighImports())
        {
            Array.ForEach(Cells, audit => Examine(audit, misses));
        }
    }

    /// <summary>The cells whose observations vary.</summary>
    public CellAudit[] Cells { get; }

    /// <summary>What is new among the findings. With any, the model needs fitting again.</summary>
    public IReadOnlyList<(DiagnosticKind Kind, string Detail)> Found => _found;

    private Problem Problem => _data.Problem;

    private ContextBins[] Features => field ??= ContextBins.Of(_data);

    /// <summary>The log-likelihood ratio that chance should never reach among so many tests.</summary>
    public static double Threshold(double tests) => Math.Log(Looks * tests / FalseAlarms);

    /// <summary>An action in a state, as a diagnostic names it.</summary>
    public static string Name(Problem problem, Cell cell) =>
        $"{Wording.Quote(problem.Actions[cell.Action])} in state {Wording.Quote(problem.States[cell.State])}";

    /// <summary>What later fits obey, and covers check.</summary>
    /// <param name="estimate">The model's MDP in one context.</param>
    public Findings Conclude(Mdp estimate)
    {
        var suspicions = _suspicions.Concat(LentEvidence.Suspicions(_data, estimate));
        return new(_groups, _cutoffs, [.. suspicions.OrderByDescending(each => each.LogOdds).Take(MostSuspicions)])
        {
            BlindSpots = [.. BlindSpot.Find(_data)],
        };
    }

    /// <summary>
    /// The latest start by which nearly all episodes have ended. Of later ones only the quickest are known, which are no fair
    /// sample.
    /// </summary>
    private static long SettledBy(TrajectoryTable episodes)
    {
        const int sample = 2000;
        var stride = 1 + (episodes.Count / sample);
        var live = episodes.Indices.Where(episode => episodes.ModelVersionOf(episode) >= 0);
        var durations = live.Where(episode => episode % stride == 0).Select(episodes.DurationOf).Order().ToList();
        return durations is []
            ? long.MaxValue
            : live.Max(episode => episodes.TimeOf(episode) + episodes.DurationOf(episode)) - durations[durations.Count * 49 / 50];
    }

    private static string Direction(Split split) => split.Difference.Effect > 0 ? "better" : "worse";

    private double Threshold(DiagnosticKind kind, double tests) =>
        Threshold(tests) - Math.Log(1 + (Precedent * _earlier.Count(diagnostic => diagnostic.Kind == kind)));

    /// <summary>Looks for a finding. Given the <paramref name="misses"/>, it first lets the context explain one away.</summary>
    private void Examine(CellAudit audit, Miss[]? misses)
    {
        var cell = audit.Cell;
        var canSplit = _isStationary && Problem.Horizon > 1 && _groups.CountOf(cell.State, cell.Action) < MostGroups;
        var (step, source, time) =
            (canSplit ? audit.ByStep() : default, _hasImports ? audit.BySource() : default, audit.ByTime());
        var stepExcess = step.Strongest.LogOdds - Threshold(DiagnosticKind.StepDependence, Cells.Length * Problem.Horizon);
        var sourceExcess = source.Strongest.LogOdds - Threshold(DiagnosticKind.ImportDisagrees, Cells.Length);
        var timeExcess = time.Strongest.LogOdds - Threshold(DiagnosticKind.Change, _data.Observations.Length / Looks);

        // Who takes an action changes as the learner does. If the model misjudges some of them, that looks like any finding.
        var strongest = Math.Max(step.Strongest.LogOdds, Math.Max(source.Strongest.LogOdds, time.Strongest.LogOdds));
        var hasFinding = stepExcess > 0 || sourceExcess > 0 || timeExcess > 0;
        if (hasFinding && misses is not null && Confounder(audit, strongest / 2) is { } bins)
        {
            if (audit.Within(bins, misses) is { } rest)
            {
                Examine(rest, misses: null);
            }

            return;
        }

        // A policy that moves an action to other steps also makes it seem to change, so steps are tried first, and cost no data.
        if (stepExcess > 0 && step.Strongest.LogOdds > Math.Max(time.Strongest.LogOdds, source.Strongest.LogOdds) / 2)
        {
            SplitSteps(cell, step.Strongest);
        }
        else if (timeExcess > Math.Max(0, sourceExcess))
        {
            DropBefore(cell, audit.TimeAt(time.Strongest.First), time.Strongest, audit.Count);
        }
        else if (sourceExcess > 0)
        {
            DropImports(cell, source.Strongest);
        }
        else
        {
            var (first, end) = _isStationary ? (0, Problem.Horizon) : (cell.Layer, cell.Layer + 1);
            Suspect(cell, first, end, Math.Max(time.Promising.LogOdds, source.Promising.LogOdds));
            Suspect(cell, step.Promising.First, step.Promising.End, step.Promising.LogOdds);
        }
    }

    /// <summary>The feature that a cell's misses differ most by, if the evidence of that is over some log-odds.</summary>
    private ContextBins? Confounder(CellAudit audit, double logOdds) => Features
        .Select(bins => (Bins: bins, audit.ByContext(bins).Strongest.LogOdds))
        .Where(each => each.LogOdds > logOdds)
        .OrderByDescending(each => each.LogOdds)
        .Select(each => each.Bins)
        .FirstOrDefault();

    private void Suspect(Cell cell, int firstStep, int endStep, double logOdds)
    {
        if (logOdds > LeastSuspicion)
        {
            _suspicions.Add(new Suspicion(cell.State, cell.Action, firstStep, endStep, logOdds));
        }
    }

    private void SplitSteps(Cell cell, Split split)
    {
        _groups = _groups.Split(cell, split.First..split.End, Problem.Horizon);
        var steps = split.End == split.First + 1 ? $"step {split.First}" : $"steps {split.First} to {split.End - 1}";
        _found.Add((
            DiagnosticKind.StepDependence,
            $"{Name(Problem, cell)} does {Direction(split)} at {steps} than at the others. It is now learned apart there."));
    }

    private void DropBefore(Cell cell, long time, Split split, int observations)
    {
        _cutoffs[InSpec(cell)] = _cutoffs.GetValueOrDefault(InSpec(cell)) with { Since = time };
        _found.Add((
            DiagnosticKind.Change,
            $"{Name(Problem, cell)} has done {Direction(split)} in its last {observations - split.First} uses than before. "
            + $"The {split.First} before them were dropped, and other actions are being checked again."));
    }

    private void DropImports(Cell cell, Split split)
    {
        var latest = _data.Episodes.TimeOf(_data.Episodes.Count - 1);
        _cutoffs[InSpec(cell)] = _cutoffs.GetValueOrDefault(InSpec(cell)) with { ImportedSince = latest + 1 };
        _found.Add((
            DiagnosticKind.ImportDisagrees,
            $"{Name(Problem, cell)} does {Direction(split)} live than in the imported log. Its imported steps were dropped, "
            + "and other actions are being checked again."));
    }

    /// <summary>
    /// One confounded cell shows how the whole log was made, so all are thinned in proportion to their probabilities.
    /// </summary>
    private bool TryWeighImports()
    {
        if (!_hasImports || Cells.Length == 0 || _cutoffs.Values.Any(cutoffs => cutoffs.LeastProbability > 0))
        {
            return false;
        }

        var (worst, split) = Cells.Select(audit => (audit, audit.ByLoggedProbability().Strongest))
            .MaxBy(each => each.Strongest.LogOdds);
        if (split.LogOdds < Threshold(Cells.Length))
        {
            return false;
        }

        foreach (var audit in Cells)
        {
            if (audit.LoggedProbabilities().Order().ToList() is { Count: > 0 } sorted)
            {
                var least = Math.Max(sorted[sorted.Count / 20], (float)LeastKept * sorted[sorted.Count / 2]);
                _cutoffs[InSpec(audit.Cell)] = _cutoffs.GetValueOrDefault(InSpec(audit.Cell)) with { LeastProbability = least };
            }
        }

        _found.Add((
            DiagnosticKind.ImportDisagrees,
            $"In the imported log, what {Name(Problem, worst.Cell)} did depends on its logged probability, so the old "
            + "system chose by something that the log lacks. The log is now weighted by its probabilities."));
        return true;
    }

    private Cell InSpec(Cell cell) => _isStationary ? cell with { Layer = 0 } : cell;
}
