using System.Globalization;
using Lolipop.Core.Serialization;

namespace Lolipop.Optimization.Boosting;

/// <summary>
/// A regression tree, evaluated and stored without native code. A child below 0 is the complement of a leaf's index.
/// </summary>
internal sealed class Tree(Tree.Split[] splits, float[] leaves)
{
    /// <summary>Reads the trees of a LightGBM model in its text format, fitted on numeric features with none missing.</summary>
    public static Tree[] ParseAll(string model) => [.. model.Split("\nend of trees")[0].Split("\nTree=").Skip(1).Select(Parse)];

    public static Tree Read(BinaryReader reader, int columns)
    {
        var count = reader.ReadByte();
        var splits = Enumerable.Range(0, count)
            .Select(node => new Split(reader.ReadIndex(columns), reader.ReadDouble(), ReadChild(node), ReadChild(node)));
        return new([.. splits], [.. Enumerable.Range(0, count + 1).Select(_ => reader.ReadSingle())]);

        // A child comes after its parent, so that every walk ends.
        sbyte ReadChild(int parent)
        {
            var child = reader.ReadSByte();
            BinaryFormat.Require(child < 0 ? ~child <= count : child > parent && child < count);
            return child;
        }
    }

    public double Score(ReadOnlySpan<double> features)
    {
        var node = splits.Length > 0 ? 0 : ~0;
        while (node >= 0)
        {
            ref readonly var split = ref splits[node];
            node = features[split.Feature] <= split.Threshold ? split.Left : split.Right;
        }

        return leaves[~node];
    }

    public void Write(BinaryWriter writer)
    {
        writer.Write((byte)splits.Length);
        foreach (var split in splits)
        {
            writer.WriteCount(split.Feature);
            writer.Write(split.Threshold);
            writer.Write(split.Left);
            writer.Write(split.Right);
        }

        Array.ForEach(leaves, writer.Write);
    }

    private static Tree Parse(string text)
    {
        var fields = text.Split('\n').Select(line => line.Split('=')).Where(pair => pair.Length == 2)
            .ToDictionary(p => p[0], p => p[1]);
        T[] Values<T>(string name)
            where T : IParsable<T> =>
            [.. fields[name].Split(' ', StringSplitOptions.RemoveEmptyEntries)
                .Select(item => T.Parse(item, CultureInfo.InvariantCulture))];

        var (thresholds, lefts, rights) =
            (Values<double>("threshold"), Values<sbyte>("left_child"), Values<sbyte>("right_child"));
        var splits = Values<int>("split_feature")
            .Select((feature, node) => new Split(feature, thresholds[node], lefts[node], rights[node]));
        return new([.. splits], Values<float>("leaf_value"));
    }

    internal readonly record struct Split(int Feature, double Threshold, sbyte Left, sbyte Right);
}
