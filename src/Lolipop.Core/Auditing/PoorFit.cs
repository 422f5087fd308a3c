using Lolipop.Core.Input;
using Lolipop.Core.Oracles;

namespace Lolipop.Core.Auditing;

/// <summary>Looks for contexts in which a model is wrong by much, which no choice of data can mend.</summary>
internal static class PoorFit
{
    private const int FewestObservations = 200;

    /// <summary>In standard deviations of one observation. Every model is wrong by less than this somewhere.</summary>
    private const double LeastEffect = 0.3;

    /// <summary>The worst such finding, in words, or null.</summary>
    public static string? Find(TrainingSet data, CellAudit[] audits)
    {
        var large = Array.FindAll(audits, audit => audit.Count >= FewestObservations);
        var features = large is [] ? [] : ContextBins.Of(data);
        var (cell, worst, split) = features
            .SelectMany(_ => large, (bins, audit) => (audit.Cell, bins.Feature, Split: audit.ByContext(bins).Strongest))
            .Where(each => Math.Abs(each.Split.Difference.Effect) > LeastEffect)
            .DefaultIfEmpty()
            .MaxBy(each => each.Split.LogOdds);
        var tests = large.Length * features.Length * ContextBins.Count * ContextBins.Count;
        return worst is null || split.LogOdds < Audit.Threshold(tests)
            ? null
            : $"The model misjudges {Audit.Name(data.Problem, cell)} for some values of {Wording.Quote(worst.Name)}. "
                + "Checking is doubled while this lasts. The oracle 'auto' tries richer models, "
                + "and a feature that says what sets those values apart would help.";
    }
}
