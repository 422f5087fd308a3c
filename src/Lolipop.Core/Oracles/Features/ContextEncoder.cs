using System.Collections.Frozen;
using System.Numerics.Tensors;
using Lolipop.Core.Problems;
using Lolipop.Core.Randomness;
using Lolipop.Core.Serialization;

namespace Lolipop.Core.Oracles.Features;

/// <summary>What a regression has besides a straight line in each number and a weight for each category.</summary>
[Flags]
internal enum Richness
{
    Plain = 0,

    /// <summary>The products of pairs of features.</summary>
    Products = 1,

    /// <summary>A ramp between each two knots of a number. Their weights make its curve a random walk.</summary>
    Curves = 2,
}

/// <summary>
/// Turns a raw context into regression columns: a constant, z-scores, indicators of absent numbers, of categories and of tags,
/// and optionally ramps and products.
/// </summary>
internal sealed class ContextEncoder
{
    private const int MostLevels = 100;
    private const int MostLevelsInAll = 200;
    private const int MostColumnsWithProducts = 160;
    private const int MostRamps = 64;
    private const int MostKnots = 24;
    private const double LargestFactor = 2.5;

    private readonly NumberScale[] _scales;
    private readonly int[] _gappedSlots;
    private readonly (int Slot, ulong Level)[] _levels;
    private readonly int[] _tagSlots;
    private readonly Knots[] _curves;
    private readonly (int Slot, char? Separator, FrozenDictionary<ulong, int> Columns)[] _categories;
    private readonly (int First, int Second)[] _products;
    private readonly int _firstRamp;

    private ContextEncoder(
        NumberScale[] scales, int[] gappedSlots, (int Slot, ulong Level)[] levels, bool products, int[] tagSlots, Knots[] curves)
    {
        _scales = scales;
        _gappedSlots = gappedSlots;
        _levels = levels;
        _tagSlots = tagSlots;
        _curves = curves;
        var firstLevel = 1 + scales.Length + gappedSlots.Length;
        _categories = [.. levels.Index()
            .GroupBy(level => level.Item.Slot, level => KeyValuePair.Create(level.Item.Level, firstLevel + level.Index))
            .Select(slot => (slot.Key, tagSlots.Contains(slot.Key) ? Tags.Separator : (char?)null, slot.ToFrozenDictionary()))];
        _firstRamp = firstLevel + levels.Length;
        (int Feature, ulong Part)[] main =
        [
            (0, 0),
            .. scales.Select(scale => ((3 * scale.Slot) + 1, 0UL)),
            .. gappedSlots.Select(slot => ((3 * slot) + 2, 0UL)),
            .. levels.Select(level => ((3 * level.Slot) + 3, level.Level)),
            .. curves.SelectMany(
                curve => Enumerable.Range(
                    0, curve.Points.Length - 1), (curve, ramp) => (ColumnGroup.Curve + curve.Slot, (ulong)ramp)),
        ];
        MainColumns = main.Length;
        _products = products ? Products([.. main[.._firstRamp].Select(column => column.Feature)], scales.Length) : [];
        Groups =
        [
            .. main.Select(column => new ColumnGroup(column.Feature, 0)),
            .. _products.Select(product => new ColumnGroup(main[product.First].Feature, main[product.Second].Feature)),
        ];
        var keys = Array.ConvertAll(main, column => Draw.Mix((ulong)column.Feature, column.Part));
        Keys = [.. keys, .. _products.Select(product => Draw.Mix(keys[product.First], keys[product.Second]))];
    }

    /// <summary>The number of columns before the products.</summary>
    public int MainColumns { get; }

    public int Columns => Groups.Length;

    public Richness Richness => (_products.Length > 0 ? Richness.Products : 0) | (_curves.Length > 0 ? Richness.Curves : 0);

    /// <summary>For each column, the features that it comes from.</summary>
    public ColumnGroup[] Groups { get; }

    /// <summary>For each column, a name that it has in any encoder, give or take scaling.</summary>
    public ulong[] Keys { get; }

    public static ContextEncoder Fit(FeatureSurvey survey, Richness richness)
    {
        var numbers = survey.NumberFeatures.Select(feature => (feature.Slot, Values: survey.Numbers(feature))).ToList();
        var knots = richness.HasFlag(Richness.Curves)
            ? Math.Clamp(1 + (MostRamps / Math.Max(1, numbers.Count)), 3, MostKnots)
            : 2;
        return new ContextEncoder(
            [.. numbers.Select(number => NumberScale.Fit(number.Slot, number.Values.Sorted)).OfType<NumberScale>()],
            [.. numbers.Where(number => number.Values.HasGaps).Select(number => number.Slot)],
            [.. survey.TextFeatures
                .SelectMany(feature => survey.Levels(feature, MostLevels), (feature, level) =>
                    (feature.Slot, level.Level, level.Episodes))
                .OrderByDescending(level => level.Episodes).Take(MostLevelsInAll)
                .Select(level => (level.Slot, level.Level))
                .Order()],
            richness.HasFlag(Richness.Products),
            [.. survey.Features.Where(feature => feature.Kind == FeatureKind.Tags).Select(feature => feature.Slot)],
            [.. numbers.Select(number => Knots.Fit(number.Slot, number.Values.Sorted, knots))
                .OfType<Knots>().Take(MostRamps / 2)]);
    }

    public static ContextEncoder Read(BinaryReader reader, int format) => new(
        reader.ReadList(() => NumberScale.Read(reader)),
        reader.ReadList(() => ReadSlot(reader)),
        [.. reader.ReadList(() => (ReadSlot(reader), Level.Read(reader, format))).Distinct()],
        reader.ReadBoolean(),
        format == 1 ? [] : reader.ReadList(() => ReadSlot(reader)),
        format == 1 ? [] : reader.ReadList(() => Knots.Read(reader)));

    /// <summary>Whether it has a column for every feature that varies in a survey, and for every common value.</summary>
    public bool Covers(FeatureSurvey survey) => !Fit(survey, Richness.Plain).Keys.Except(Keys).Any();

    public void Write(BinaryWriter writer)
    {
        writer.WriteList(_scales, scale => scale.Write(writer));
        writer.WriteList(_gappedSlots, writer.WriteCount);
        writer.WriteList(_levels, level =>
        {
            writer.WriteCount(level.Slot);
            writer.Write(level.Level);
        });
        writer.Write(_products.Length > 0);
        writer.WriteList(_tagSlots, writer.WriteCount);
        writer.WriteList(_curves, curve => curve.Write(writer));
    }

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

        foreach (var (slot, separator, levels) in _categories)
        {
            foreach (var level in Level.Each(context.CategoryAt(slot), separator))
            {
                if (levels.TryGetValue(level, out var indicator))
                {
                    columns[indicator] = 1;
                }
            }
        }

        column = _firstRamp;
        foreach (var curve in _curves)
        {
            EncodeRamps(curve, context.NumberAt(curve.Slot), columns.Slice(column, curve.Points.Length - 1));
            column += curve.Points.Length - 1;
        }

        if (_products.Length > 0)
        {
            EncodeProducts(columns[.._firstRamp], columns[MainColumns..]);
        }
    }

    // Each ramp is less its mean, so that an absent value is typical and the curve leaves the constant alone.
    private static void EncodeRamps(Knots curve, double value, Span<double> ramps)
    {
        var (knot, share) = curve.Locate(value);
        for (var ramp = 0; ramp < ramps.Length && !double.IsNaN(value); ramp++)
        {
            ramps[ramp] = (ramp < knot ? 1 : ramp == knot ? share : 0) - 1 + ((ramp + 0.5) / ramps.Length);
        }
    }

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

    private void EncodeProducts(ReadOnlySpan<double> columns, Span<double> products)
    {
        Span<double> factors = stackalloc double[columns.Length];
        TensorPrimitives.Clamp(columns, -LargestFactor, LargestFactor, factors);
        var pairs = _products;
        for (var i = 0; i < pairs.Length; i++)
        {
            products[i] = factors[pairs[i].First] * factors[pairs[i].Second];
        }

        // The squares come first, and get a mean of 0 and a variance of 1.
        foreach (ref var square in products[.._scales.Length])
        {
            square = (square - 1) / Math.Sqrt(2);
        }
    }
}
