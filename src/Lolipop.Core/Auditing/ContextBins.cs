using Lolipop.Core.Oracles;
using Lolipop.Core.Oracles.Features;
using Lolipop.Core.Problems;

namespace Lolipop.Core.Auditing;

/// <summary>Sorts a training set's contexts by one feature: by quantile, or by one of the commonest values.</summary>
/// <param name="Feature">The feature.</param>
/// <param name="BinOf">A context's bin, or -1 where its value is absent or rare.</param>
internal sealed record ContextBins(Feature Feature, Func<int, int> BinOf)
{
    public const int Count = 16;

    private const int MostFeatures = 32;

    /// <summary>One for each of the first numbers and categories.</summary>
    public static ContextBins[] Of(TrainingSet data)
    {
        var survey = FeatureSurvey.Of(data);
        return [.. data.Problem.Features.Where(feature => feature.Kind != FeatureKind.Tags).Take(MostFeatures)
            .Select(feature => new ContextBins(feature, Sorter(data, survey, feature)))];
    }

    private static Func<int, int> Sorter(TrainingSet data, FeatureSurvey survey, Feature feature)
    {
        if (feature.Kind == FeatureKind.Category)
        {
            var levels = Array.ConvertAll(survey.Levels(feature, Count), level => level.Level);
            return context => Array.IndexOf(levels, Level.Of(data.ValuesOf(context).CategoryAt(feature.Slot)));
        }

        var knots = Knots.Fit(feature.Slot, survey.Numbers(feature).Sorted, Count + 1);
        return context => data.ValuesOf(context).NumberAt(feature.Slot) is var value && knots is not null && !double.IsNaN(value)
            ? knots.Locate(value).Knot
            : -1;
    }
}
