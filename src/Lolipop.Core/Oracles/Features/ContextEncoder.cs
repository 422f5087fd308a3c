using System.Collections.Frozen;
using Lolipop.Core.Problems;
using Lolipop.Core.Serialization;

namespace Lolipop.Core.Oracles.Features;

/// <summary>
/// Turns a raw context into regression columns: a constant, z-scores, indicators of absent numbers and of categories,
/// and optionally the products of pairs of those.
/// </summary>
internal sealed class ContextEncoder
{
    private const int MostLevels = 100;
    private const int MostLevelsInAll = 200;
    private const int MostColumnsWithProducts = 160;
    private const double LargestFactor = 2.5;

    private readonly NumberScale[] _scales;
    private readonly int[] _gappedSlots;
    private readonly (int Slot, string Value)[] _levels;
    private readonly (int Slot, FrozenDictionary<string, int> Columns)[] _categories;
    private readonly (int First, int Second)[] _products;

    private ContextEncoder(NumberScale[] scales, int[] gappedSlots, (int Slot, string Value)[] levels, bool products)
    {
        (_scales, _gappedSlots, _levels) = (scales, gappedSlots, levels);
        var firstLevel = 1 + scales.Length + gappedSlots.Length;
        _categories = [.. levels.Index()
            .GroupBy(level => level.Item.Slot, level => KeyValuePair.Create(level.Item.Value, firstLevel + level.Index))
            .Select(feature => (feature.Key, feature.ToFrozenDictionary(StringComparer.Ordinal)))];
        int[] features =
        [
            0,
            .. scales.Select(scale => (3 * scale.Slot) + 1),
            .. gappedSlots.Select(slot => (3 * slot) + 2),
            .. levels.Select(level => (3 * level.Slot) + 3),
        ];
        MainColumns = features.Length;
        _products = products ? Products(features, scales.Length) : [];
        Groups =
        [
            .. features.Select(feature => new ColumnGroup(feature, 0)),
            .. _products.Select(product => new ColumnGroup(features[product.First], features[product.Second])),
        ];
    }

    /// <summary>The number of columns before the products.</summary>
    public int MainColumns { get; }

    public int Columns => Groups.Length;

    public bool HasProducts => _products.Length > 0;

    /// <summary>For each column, the features that it comes from.</summary>
    public ColumnGroup[] Groups { get; }

    public static ContextEncoder Fit(TrainingSet data, bool products)
    {
        var features = data.Problem.Features.ToLookup(feature => feature.Kind);
        var numbers = features[FeatureKind.Number]
            .Select(feature => (feature.Slot, Values: FeatureSurvey.Numbers(data, feature)))
            .ToList();
        return new ContextEncoder(
            [.. numbers.Select(number => NumberScale.Fit(number.Slot, number.Values.Sorted)).OfType<NumberScale>()],
            [.. numbers.Where(number => number.Values.HasGaps).Select(number => number.Slot)],
            [.. features[FeatureKind.Category]
                .SelectMany(
                    feature => FeatureSurvey.Categories(data, feature, MostLevels),
                    (feature, level) => (feature.Slot, level.Value, level.Episodes))
                .OrderByDescending(level => level.Episodes).Take(MostLevelsInAll)
                .OrderBy(level => level.Slot).ThenBy(level => level.Value, StringComparer.Ordinal)
                .Select(level => (level.Slot, level.Value))],
            products);
    }

    public static ContextEncoder Read(BinaryReader reader) => new(
        reader.ReadList(() => new NumberScale(ReadSlot(reader), reader.ReadDouble(), reader.ReadDouble(), reader.ReadDouble())),
        reader.ReadList(() => ReadSlot(reader)),
        [.. reader.ReadList(() => (ReadSlot(reader), reader.ReadString())).Distinct()],
        reader.ReadBoolean());

    public void Write(BinaryWriter writer)
    {
        writer.WriteList(_scales, scale =>
        {
            writer.WriteCount(scale.Slot);
            writer.Write(scale.Magnitude);
            writer.Write(scale.Mean);
            writer.Write(scale.Deviation);
        });
        writer.WriteList(_gappedSlots, writer.WriteCount);
        writer.WriteList(_levels, level =>
        {
            writer.WriteCount(level.Slot);
            writer.Write(level.Value);
        });
        writer.Write(HasProducts);
    }

    /// <summary>Whether each column means what it means in <paramref name="other"/>, give or take scaling.</summary>
    public bool IsLike(ContextEncoder other) =>
        Groups.AsSpan().SequenceEqual(other.Groups) && _levels.SequenceEqual(other._levels);

    public void Encode(FeatureValues context, Span<double> columns)
    {
        columns[..MainColumns].Clear();
        var column = 0;
        columns[column++] = 1;
        foreach (var scale in _scales)
        {
            columns[column++] = scale.Score(context.NumberAt(scale.Slot));
        }

        foreach (var slot in _gappedSlots)
        {
            columns[column++] = double.IsNaN(context.NumberAt(slot)) ? 1 : 0;
        }

        foreach (var (slot, levels) in _categories)
        {
            if (context.CategoryAt(slot) is { } value && levels.TryGetValue(value, out var level))
            {
                columns[level] = 1;
            }
        }

        column = MainColumns;
        foreach (var (first, second) in _products)
        {
            var product = Factor(columns[first]) * Factor(columns[second]);
            columns[column++] = first == second ? (product - 1) / Math.Sqrt(2) : product;
        }
    }

    private static double Factor(double column) => Math.Clamp(column, -LargestFactor, LargestFactor);

    private static int ReadSlot(BinaryReader reader) => reader.ReadIndex(SpecLimits.Features);

    // All pairs from different features, and the squares of numbers. When those are too many, the squares alone.
    private static (int, int)[] Products(int[] features, int numbers)
    {
        var squares = Enumerable.Range(1, numbers).Select(column => (column, column)).ToArray();
        var room = Math.Max(0, MostColumnsWithProducts - features.Length);
        (int, int)[] all =
        [
            .. squares,
            .. (from second in Enumerable.Range(1, features.Length - 1)
                from first in Enumerable.Range(1, second - 1)
                where features[first] != features[second]
                select (first, second)).Take(room + 1),
        ];
        return all.Length <= room ? all : squares.Length <= room ? squares : [];
    }
}

/// <summary>
/// The one or two features behind a column, by a positive code; 0 stands for none. A group's weights share a prior.
/// </summary>
internal readonly record struct ColumnGroup(int First, int Second)
{
    public bool IsProduct => Second != 0;
}
