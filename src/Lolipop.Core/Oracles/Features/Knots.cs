using Lolipop.Core.Serialization;

namespace Lolipop.Core.Oracles.Features;

/// <summary>The points at which a curve in a numeric feature may bend: its values when they are few, or else quantiles.</summary>
internal sealed record Knots(int Slot, double[] Points)
{
    /// <summary>
    /// Places at most so many knots among ascending values. Fewer than three would only make a line, and give null.
    /// </summary>
    public static Knots? Fit(int slot, double[] sorted, int most)
    {
        var points = sorted.Distinct().Take(most + 1).ToArray();
        if (points.Length > most)
        {
            var tail = sorted.Length / 200;
            var span = sorted.Length - 1 - (2 * tail);
            points = [.. Enumerable.Range(0, most).Select(knot => sorted[tail + (knot * span / (most - 1))]).Distinct()];
        }

        return points.Length >= 3 ? new Knots(slot, points) : null;
    }

    public static Knots Read(BinaryReader reader)
    {
        var knots = new Knots(reader.ReadIndex(int.MaxValue), reader.ReadNumbers<double>());
        BinaryFormat.Require(knots.Points.Length >= 3);
        return knots;
    }

    public void Write(BinaryWriter writer)
    {
        writer.WriteCount(Slot);
        writer.WriteNumbers<double>(Points);
    }

    /// <summary>The knot before a value, never the last, and how far the value is towards the next, from 0 to 1.</summary>
    public (int Knot, double Share) Locate(double value)
    {
        var knot = 0;
        foreach (var point in Points.AsSpan(1..^1))
        {
            knot += point <= value ? 1 : 0;
        }

        // Halving first keeps the differences finite.
        var share = ((value / 2) - (Points[knot] / 2)) / ((Points[knot + 1] / 2) - (Points[knot] / 2));
        return (knot, double.IsNaN(share) ? 0 : Math.Clamp(share, 0, 1));
    }
}
