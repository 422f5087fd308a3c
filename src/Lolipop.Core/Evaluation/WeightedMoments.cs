namespace Lolipop.Core.Evaluation;

/// <summary>Running sums that give a weighted mean and its variance. Those of separate samples add up.</summary>
/// <param name="Count">How many values x there are.</param>
/// <param name="Weight">Σw.</param>
/// <param name="Sum">Σwx.</param>
/// <param name="SquaredWeight">Σw².</param>
/// <param name="SquaredWeightSum">Σw²x.</param>
/// <param name="SumOfSquares">Σw²x².</param>
internal readonly record struct WeightedMoments(
    long Count, double Weight, double Sum, double SquaredWeight, double SquaredWeightSum, double SumOfSquares)
{
    /// <summary>The weighted mean, or 0 when there is no weight.</summary>
    public double Mean => Weight == 0 ? 0 : Sum / Weight;

    /// <summary>Σw²(x − mean)², which is the mean's variance times (Σw)².</summary>
    public double Scatter => Math.Max(0, SumOfSquares - (Mean * ((2 * SquaredWeightSum) - (Mean * SquaredWeight))));

    public static WeightedMoments operator +(WeightedMoments left, WeightedMoments right) => new(
        left.Count + right.Count,
        left.Weight + right.Weight,
        left.Sum + right.Sum,
        left.SquaredWeight + right.SquaredWeight,
        left.SquaredWeightSum + right.SquaredWeightSum,
        left.SumOfSquares + right.SumOfSquares);

    /// <summary>A sample without a part of it.</summary>
    public static WeightedMoments operator -(WeightedMoments all, WeightedMoments part) => all.Count <= part.Count
        ? default
        : new(
            all.Count - part.Count,
            all.Weight - part.Weight,
            all.Sum - part.Sum,
            all.SquaredWeight - part.SquaredWeight,
            all.SquaredWeightSum - part.SquaredWeightSum,
            all.SumOfSquares - part.SumOfSquares);

    /// <summary>A sample in which every value has the weight 1.</summary>
    public static WeightedMoments Of(Moments sample) =>
        new(sample.Count, sample.Count, sample.Sum, sample.Count, sample.Sum, sample.SumOfSquares);

    public static WeightedMoments Read(BinaryReader reader) => new(
        reader.ReadInt64(),
        reader.ReadDouble(),
        reader.ReadDouble(),
        reader.ReadDouble(),
        reader.ReadDouble(),
        reader.ReadDouble());

    public void Write(BinaryWriter writer)
    {
        writer.Write(Count);
        foreach (var sum in (ReadOnlySpan<double>)[Weight, Sum, SquaredWeight, SquaredWeightSum, SumOfSquares])
        {
            writer.Write(sum);
        }
    }

    public WeightedMoments With(double value, double weight) => this + Of(default(Moments).With(value)).Times(weight);

    /// <summary>The same sample with every weight multiplied.</summary>
    public WeightedMoments Times(double factor)
    {
        var square = factor * factor;
        return new(
            Count, factor * Weight, factor * Sum, square * SquaredWeight, square * SquaredWeightSum, square * SumOfSquares);
    }
}
