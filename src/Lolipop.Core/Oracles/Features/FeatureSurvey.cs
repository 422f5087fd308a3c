using Lolipop.Core.Problems;

namespace Lolipop.Core.Oracles.Features;

/// <summary>What values the features take in a training set, from an evenly spaced sample of its contexts.</summary>
internal static class FeatureSurvey
{
    private const int NumberSample = 2000;
    private const int CategorySample = 50_000;
    private const int FewValues = 16;

    /// <summary>A numeric feature's values, ascending, and whether it is sometimes absent.</summary>
    public static (double[] Sorted, bool HasGaps) Numbers(TrainingSet data, Feature feature)
    {
        var values = Sample(data, NumberSample).Select(context => data.ValuesOf(context).NumberAt(feature.Slot)).ToList();
        var hasGaps = values.RemoveAll(double.IsNaN) > 0 && values.Count > 0;
        values.Sort();
        return ([.. values], hasGaps);
    }

    /// <summary>
    /// A categorical feature's values worth modelling, commonest first. Among many values, those seen once are left out,
    /// so an id that is new in every episode costs nothing. A feature that never varies has none.
    /// </summary>
    public static (string Value, int Episodes)[] Categories(TrainingSet data, Feature feature, int most)
    {
        var counts = Sample(data, CategorySample)
            .AggregateBy(
                context => data.ValuesOf(context).CategoryAt(feature.Slot) ?? "",
                0,
                (sum, context) => sum + data.ContextCounts[context])
            .ToList();
        return counts.Count < 2 && data.Episodes.Count > FewValues
            ? []
            : [.. counts
                .Where(entry => entry.Key.Length > 0 && (entry.Value > 1 || counts.Count <= FewValues))
                .OrderByDescending(entry => entry.Value).ThenBy(entry => entry.Key, StringComparer.Ordinal)
                .Take(most)
                .Select(entry => (entry.Key, entry.Value))];
    }

    private static IEnumerable<int> Sample(TrainingSet data, int size)
    {
        var count = Math.Min(size, data.Contexts.Count);
        return Enumerable.Range(0, count).Select(i => (int)((long)i * data.Contexts.Count / count));
    }
}
