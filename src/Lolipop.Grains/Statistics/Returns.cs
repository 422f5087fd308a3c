using Lolipop.Core.Evaluation;
using Lolipop.Core.Serialization;
using Lolipop.Grains.Episodes;

namespace Lolipop.Grains.Statistics;

/// <summary>The returns of all served episodes, and of the two sides of the holdout's draw under each baseline.</summary>
[GenerateSerializer, Immutable]
[Alias("lolipop.returns")]
internal sealed record Returns(Moments All, HoldoutComparison[] Comparisons)
{
    public static Returns None { get; } = new(default, []);

    public static Returns operator +(Returns a, Returns b) =>
        new(a.All + b.All, HoldoutComparison.Merge(a.Comparisons, b.Comparisons));

    public static Returns operator -(Returns all, Returns part) => new(
        all.All.Count > part.All.Count
            ? new(all.All.Count - part.All.Count, all.All.Sum - part.All.Sum, all.All.SumOfSquares - part.All.SumOfSquares)
            : default,
        HoldoutComparison.Without(all.Comparisons, part.Comparisons));

    /// <summary>What one record adds.</summary>
    public static Returns Of(Episode record) => record.HasServedReturn ? None.With(record.Return, record.Serving!) : None;

    public static Returns Read(BinaryReader reader, int format)
    {
        var all = ReadMoments(reader);
        if (format > 1)
        {
            return new Returns(all, reader.ReadList(() => HoldoutComparison.Read(reader)));
        }

        var learner = WeightedMoments.Of(ReadMoments(reader));
        var holdout = WeightedMoments.Of(ReadMoments(reader));
        return new Returns(all, [new HoldoutComparison(HoldoutComparison.Unrecorded, learner, holdout)]);
    }

    public void Write(BinaryWriter writer)
    {
        writer.Write(All.Count);
        writer.Write(All.Sum);
        writer.Write(All.SumOfSquares);
        writer.WriteList(Comparisons, comparison => comparison.Write(writer));
    }

    public Returns With(double value, Serving serving) => new(
        All.With(value),
        serving.Arm is Arm.Treatment or Arm.Holdout
            ? HoldoutComparison.With(Comparisons, serving.Baseline, serving.HoldoutShare, serving.Arm == Arm.Holdout, value)
            : Comparisons);

    public bool Equals(Returns? other) => other?.All == All && Comparisons.SequenceEqual(other.Comparisons);

    public override int GetHashCode() => All.GetHashCode();

    private static Moments ReadMoments(BinaryReader reader) => new(reader.ReadInt64(), reader.ReadDouble(), reader.ReadDouble());
}
