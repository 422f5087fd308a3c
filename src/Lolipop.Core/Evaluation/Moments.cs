namespace Lolipop.Core.Evaluation;

/// <summary>The running count, sum and sum of squares of a sample. Moments of separate samples add up.</summary>
internal readonly record struct Moments(long Count, double Sum, double SumOfSquares)
{
    /// <summary>The sample's mean, or 0 when it is empty.</summary>
    public double Mean => Count == 0 ? 0 : Sum / Count;

    /// <summary>The sum of squared distances from the mean.</summary>
    public double Scatter => Math.Max(0, SumOfSquares - (Sum * Mean));

    public static Moments operator +(Moments left, Moments right) =>
        new(left.Count + right.Count, left.Sum + right.Sum, left.SumOfSquares + right.SumOfSquares);

    public Moments With(double value) => this + new Moments(1, value, value * value);
}
