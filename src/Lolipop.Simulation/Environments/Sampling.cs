namespace Lolipop.Simulation.Environments;

internal static class Sampling
{
    /// <summary>Draws an index from probabilities that add up to 1.</summary>
    public static int Choose<T>(this Random random, ReadOnlySpan<T> items, Func<T, double> probability)
    {
        var (draw, chosen) = (random.NextDouble(), 0);
        for (var i = 0; i < items.Length && draw >= 0; i++)
        {
            // Only a possible item can take what rounding leaves over.
            chosen = probability(items[i]) > 0 ? i : chosen;
            draw -= probability(items[i]);
        }

        return chosen;
    }
}
