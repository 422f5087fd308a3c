using Lolipop.Core.Input;
using Lolipop.Core.Oracles;
using Lolipop.Core.Oracles.Features;
using Lolipop.Core.Problems;

namespace Lolipop.Core.Auditing;

/// <summary>Looks for contexts in which a model is wrong by much, which no choice of data can mend.</summary>
internal static class PoorFit
{
    private const int FewestObservations = 200;
    private const int MostFeatures = 32;
    private const int Bins = 16;

    /// <summary>In standard deviations of one observation. Every model is wrong by less than this somewhere.</summary>
    private const double LeastEffect = 0.3;

    /// <summary>The worst such finding, in words, or null.</summary>
    public static string? Find(TrainingSet data, CellAudit[] audits)
    {
        var (survey, large) = (FeatureSurvey.Of(data), Array.FindAll(audits, audit => audit.Count >= FewestObservations));
        var features = large is []
            ? []
            : data.Problem.Features.Where(feature => feature.Kind != FeatureKind.Tags).Take(MostFeatures).ToList();
        var (cell, worst, split) = features
            .Select(feature => (Feature: feature, Bins: BinsOf(data, survey, feature)))
            .SelectMany(
                _ => large, (each, audit) => (audit.Cell, each.Feature, Split: audit.ByContext(each.Bins, Bins).Strongest))
            .Where(each => Math.Abs(each.Split.Difference.Effect) > LeastEffect)
            .DefaultIfEmpty()
            .MaxBy(each => each.Split.LogOdds);
        return worst is null || split.LogOdds < Audit.Threshold(large.Length * features.Count * Bins * Bins)
            ? null
            : $"The model misjudges {Audit.Name(data.Problem, cell)} for some values of {Wording.Quote(worst.Name)}. "
                + "Checking is doubled while this lasts. The oracle 'auto' tries richer models, "
                + "and a feature that says what sets those values apart would help.";
    }

    /// <summary>Each context's bin: by quantile, or by one of the commonest values. An absent or rare value is in none.</summary>
    private static int[] BinsOf(TrainingSet data, FeatureSurvey survey, Feature feature)
    {
        var contexts = Enumerable.Range(0, data.Contexts.Count);
        if (feature.Kind == FeatureKind.Category)
        {
            var levels = Array.ConvertAll(survey.Levels(feature, Bins), level => level.Level);
            var values = contexts.Select(context => Level.Of(data.ValuesOf(context).CategoryAt(feature.Slot)));
            return [.. values.Select(value => Array.IndexOf(levels, value))];
        }

        var knots = Knots.Fit(feature.Slot, survey.Numbers(feature).Sorted, Bins + 1);
        return [.. contexts.Select(context => data.ValuesOf(context).NumberAt(feature.Slot))
            .Select(value => knots is null || double.IsNaN(value) ? -1 : knots.Locate(value).Knot)];
    }
}
