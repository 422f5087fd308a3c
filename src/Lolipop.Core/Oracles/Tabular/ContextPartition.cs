using System.Collections.Frozen;
using Lolipop.Core.Oracles.Features;
using Lolipop.Core.Problems;
using Lolipop.Core.Randomness;
using Lolipop.Core.Serialization;

namespace Lolipop.Core.Oracles.Tabular;

/// <summary>
/// Sorts contexts into the rows of a table: by category, by value for a number with few values, and else by quartile.
/// </summary>
internal sealed class ContextPartition(double[][] cuts, string[][] levels)
{
    private const int MostValues = 16;
    private const int MostLevels = 1000;

    private readonly FrozenDictionary<string, int>[] _codes =
        [.. levels.Select(values => values.Distinct().Index().ToFrozenDictionary(level => level.Item, level => level.Index))];

    public static ContextPartition Fit(TrainingSet data)
    {
        var features = data.Problem.Features.ToLookup(feature => feature.Kind);
        return new ContextPartition(
            [.. features[FeatureKind.Number].Select(feature => Cuts(FeatureSurvey.Numbers(data, feature).Sorted))],
            [.. features[FeatureKind.Category].Select(feature =>
                Array.ConvertAll(FeatureSurvey.Categories(data, feature, MostLevels), level => level.Value))]);
    }

    public static ContextPartition Read(BinaryReader reader) =>
        new(reader.ReadList(reader.ReadNumbers<double>), reader.ReadList(() => reader.ReadList(reader.ReadString)));

    public void Write(BinaryWriter writer)
    {
        writer.WriteList(cuts, feature => writer.WriteNumbers<double>(feature));
        writer.WriteList(levels, feature => writer.WriteList(feature, writer.Write));
    }

    /// <summary>A hash of the context's row.</summary>
    public ulong KeyOf(FeatureValues context)
    {
        var key = 0UL;
        for (var slot = 0; slot < cuts.Length; slot++)
        {
            var found = Array.BinarySearch(cuts[slot], context.NumberAt(slot));
            var bin = cuts[slot].Length > 0 && double.IsNaN(context.NumberAt(slot)) ? -1 : found < 0 ? ~found : found + 1;
            key = Draw.Mix(key, (ulong)bin);
        }

        for (var slot = 0; slot < _codes.Length; slot++)
        {
            key = Draw.Mix(key, (ulong)_codes[slot].GetValueOrDefault(context.CategoryAt(slot) ?? "", -1));
        }

        return key;
    }

    // A value at or above a cut is in the bin after it.
    private static double[] Cuts(double[] sorted) => sorted.Distinct().ToArray() is { Length: <= MostValues } values
        ? [.. values.Skip(1)]
        : [.. Enumerable.Range(1, 3).Select(quartile => sorted[quartile * sorted.Length / 4]).Distinct()];
}
