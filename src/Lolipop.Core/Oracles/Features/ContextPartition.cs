using System.Collections.Frozen;
using Lolipop.Core.Problems;
using Lolipop.Core.Randomness;
using Lolipop.Core.Serialization;

namespace Lolipop.Core.Oracles.Features;

/// <summary>
/// Sorts contexts into the rows of a table: by category, by value for a number with few values, and else by quartile.
/// </summary>
internal sealed class ContextPartition(double[][] cuts, ulong[][] levels)
{
    private const int MostValues = 16;
    private const int MostLevels = 1000;

    private readonly FrozenDictionary<ulong, int>[] _codes =
        [.. levels.Select(values => values.Distinct().Index().ToFrozenDictionary(level => level.Item, level => level.Index))];

    /// <summary>How many features it sorts by.</summary>
    public int Features => cuts.Length + levels.Length;

    /// <summary>About how many rows there are.</summary>
    public double Rows => cuts.Select(feature => feature.Length + 1).Concat(levels.Select(feature => Math.Max(1, feature.Length)))
        .Aggregate(1.0, (rows, bins) => rows * bins);

    public static ContextPartition Fit(TrainingSet data)
    {
        var survey = FeatureSurvey.Of(data);
        return new ContextPartition(
            [.. survey.NumberFeatures.Select(feature => Cuts(survey.Numbers(feature).Sorted))],
            [.. survey.TextFeatures.Select(feature =>
                Array.ConvertAll(survey.Levels(feature, MostLevels, splitsTags: false), level => level.Level))]);
    }

    public static ContextPartition Read(BinaryReader reader, int format) => new(
        reader.ReadList(reader.ReadNumbers<double>),
        reader.ReadList(() => reader.ReadList(() => Level.Read(reader, format))));

    public void Write(BinaryWriter writer)
    {
        writer.WriteList(cuts, feature => writer.WriteNumbers<double>(feature));
        writer.WriteList(levels, feature => writer.WriteList(feature, writer.Write));
    }

    /// <summary>A hash of the context's row.</summary>
    public ulong KeyOf(FeatureValues context)
    {
        var key = 0UL;
        for (var feature = 0; feature < Features; feature++)
        {
            key = Draw.Mix(key, (ulong)BinOf(feature, context));
        }

        return key;
    }

    /// <summary>A context's bin for one of the <see cref="Features"/>, or -1 where its value is absent or rare.</summary>
    public int BinOf(int feature, FeatureValues context) =>
        feature < cuts.Length ? NumberBin(feature, context) : CategoryBin(feature - cuts.Length, context);

    // A value at or above a cut is in the bin after it.
    private static double[] Cuts(double[] sorted) => sorted.Distinct().ToArray() is { Length: <= MostValues } values
        ? [.. values.Skip(1)]
        : [.. Enumerable.Range(1, 3).Select(quartile => sorted[quartile * sorted.Length / 4]).Distinct()];

    private int NumberBin(int slot, FeatureValues context)
    {
        var found = Array.BinarySearch(cuts[slot], context.NumberAt(slot));
        return cuts[slot].Length > 0 && double.IsNaN(context.NumberAt(slot)) ? -1 : found < 0 ? ~found : found + 1;
    }

    private int CategoryBin(int slot, FeatureValues context) =>
        _codes[slot].GetValueOrDefault(Level.Of(context.CategoryAt(slot)), -1);
}
