using Lolipop.Core.Serialization;

namespace Lolipop.Core.Oracles.Features;

/// <summary>Turns a numeric feature of any scale into a bounded z-score that outliers can't distort.</summary>
/// <param name="Slot">The feature's slot.</param>
/// <param name="Magnitude">Values are divided by this first, so that neither 1e300 nor 1e-300 overflows when squared.</param>
/// <param name="Mean">The mean of the divided values, with both tails pulled in.</param>
/// <param name="Deviation">Their standard deviation.</param>
internal readonly record struct NumberScale(int Slot, double Magnitude, double Mean, double Deviation)
{
    private const double LargestScore = 5;

    /// <summary>Fits a scale to ascending values, or returns null when they are all the same.</summary>
    public static NumberScale? Fit(int slot, double[] sorted, bool trims = true)
    {
        if (sorted.Length == 0 || sorted[0] == sorted[^1])
        {
            return null;
        }

        // Pull in half a percent of each tail, and at least one value, unless the tails are all that varies.
        var cut = trims ? Math.Min((sorted.Length - 1) / 4, 1 + (sorted.Length / 200)) : 0;
        var (low, high) = sorted[cut] < sorted[^(cut + 1)] ? (sorted[cut], sorted[^(cut + 1)]) : (sorted[0], sorted[^1]);
        var magnitude = Math.Max(Math.Abs(low), Math.Abs(high));
        var values = Array.ConvertAll(sorted, value => Math.Clamp(value, low, high) / magnitude);
        var mean = values.Average();
        var deviation = Math.Sqrt(values.Average(value => (value - mean) * (value - mean)));
        return deviation > 0 ? new NumberScale(slot, magnitude, mean, deviation) : null;
    }

    public static NumberScale Read(BinaryReader reader) =>
        new(reader.ReadIndex(int.MaxValue), reader.ReadDouble(), reader.ReadDouble(), reader.ReadDouble());

    public void Write(BinaryWriter writer)
    {
        writer.WriteCount(Slot);
        writer.Write(Magnitude);
        writer.Write(Mean);
        writer.Write(Deviation);
    }

    /// <summary>The z-score, within a bound. An absent value counts as typical.</summary>
    public double Score(double value, double bound = LargestScore) =>
        double.IsNaN(value) ? 0 : Math.Clamp(((value / Magnitude) - Mean) / Deviation, -bound, bound);
}
