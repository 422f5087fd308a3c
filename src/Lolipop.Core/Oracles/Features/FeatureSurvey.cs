using System.Runtime.InteropServices;
using Lolipop.Core.Problems;

namespace Lolipop.Core.Oracles.Features;

/// <summary>
/// What values some features take, from an evenly spaced sample of a training set's contexts or a table's rows.
/// </summary>
internal sealed class FeatureSurvey
{
    private const int NumberSample = 1000;
    private const int CategorySample = 20_000;
    private const int FewValues = 16;

    private readonly int _rows;
    private readonly RowValues _valuesOf;
    private readonly Func<int, int> _weightOf;

    private FeatureSurvey(IReadOnlyList<Feature> features, int rows, RowValues valuesOf, Func<int, int> weightOf)
    {
        Features = features;
        _rows = rows;
        _valuesOf = valuesOf;
        _weightOf = weightOf;
    }

    private delegate FeatureValues RowValues(int row);

    public IReadOnlyList<Feature> Features { get; }

    public IEnumerable<Feature> NumberFeatures => Features.Where(feature => feature.Kind == FeatureKind.Number);

    /// <summary>The features that are categories or tags.</summary>
    public IEnumerable<Feature> TextFeatures => Features.Where(feature => feature.Kind != FeatureKind.Number);

    /// <summary>A survey of a training set's contexts, or of those from the <paramref name="first"/> to appear on.</summary>
    public static FeatureSurvey Of(TrainingSet data, int first = 0) => new(
        data.Problem.Features,
        data.Contexts.Count - first,
        row => data.ValuesOf(first + row),
        row => data.ContextCounts[first + row]);

    public static FeatureSurvey Of(FeatureTable table, int rows) => new(table.Features, rows, row => table[row].Values, _ => 1);

    /// <summary>A numeric feature's values, ascending, and whether it is sometimes absent.</summary>
    public (double[] Sorted, bool HasGaps) Numbers(Feature feature)
    {
        var values = new double[Math.Min(NumberSample, _rows)];
        for (var i = 0; i < values.Length; i++)
        {
            values[i] = _valuesOf(Sampled(i, values.Length)).NumberAt(feature.Slot);
        }

        // NaN sorts first.
        Array.Sort(values);
        var gaps = Array.FindLastIndex(values, double.IsNaN) + 1;
        return (values[gaps..], gaps > 0 && gaps < values.Length);
    }

    /// <summary>
    /// The <see cref="Level"/>s of a category or of tags that are worth modelling, commonest first. Among many, those seen once
    /// are left out, so an id that is new in every episode costs nothing. A feature that never varies has none.
    /// </summary>
    public (ulong Level, int Episodes)[] Levels(Feature feature, int most, bool splitsTags = true)
    {
        var counts = new Dictionary<ulong, int>();
        var (size, total, separator) =
            (Math.Min(CategorySample, _rows), 0, Level.SeparatorOf(splitsTags ? feature.Kind : default));
        for (var i = 0; i < size; i++)
        {
            var row = Sampled(i, size);
            var weight = _weightOf(row);
            total += weight;
            foreach (var level in Level.Each(_valuesOf(row).CategoryAt(feature.Slot), separator))
            {
                CollectionsMarshal.GetValueRefOrAddDefault(counts, level, out _) += weight;
            }
        }

        return
        [
            .. counts.Where(entry => entry.Value > 1 || counts.Count <= FewValues)
                .Where(entry => entry.Value < total || total <= FewValues)
                .OrderByDescending(entry => entry.Value).ThenBy(entry => entry.Key)
                .Take(most)
                .Select(entry => (entry.Key, entry.Value)),
        ];
    }

    private int Sampled(int index, int size) => (int)((long)index * _rows / size);
}
