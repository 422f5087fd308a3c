namespace Lolipop.Core.Oracles.Counting;

/// <summary>
/// The rewards that a cell's model distinguishes. A few distinct rewards are kept exactly. Otherwise each reward is shared
/// between the two quantiles around it, which keeps every mean exact.
/// </summary>
internal static class RewardLevels
{
    private const int MostExact = 8;
    private static readonly double[] Quantiles = [0, 0.15, 0.5, 0.85, 1];

    /// <summary>The levels, ascending.</summary>
    public static double[] Of(ReadOnlySpan<Observation> observations)
    {
        Span<double> distinct = stackalloc double[MostExact];
        var (count, last) = (0, double.NaN);
        foreach (var observation in observations)
        {
            if (observation.Reward != last && !double.IsNaN(last = observation.Reward) && !distinct[..count].Contains(last))
            {
                if (count == MostExact)
                {
                    return FromQuantiles(observations);
                }

                distinct[count++] = observation.Reward;
            }
        }

        distinct[..count].Sort();
        return count == 0 ? [0] : distinct[..count].ToArray();
    }

    /// <summary>The level at or below a reward, and the share of the reward that goes to the level above.</summary>
    public static (int Level, double ShareAbove) Locate(double[] levels, double reward)
    {
        var level = 0;
        while (level + 1 < levels.Length && levels[level + 1] <= reward)
        {
            level++;
        }

        return (level, levels[level] == reward ? 0 : (reward - levels[level]) / (levels[level + 1] - levels[level]));
    }

    // Quantiles of the distinct values, so that a spike at "no purchase" doesn't take most of the levels.
    private static double[] FromQuantiles(ReadOnlySpan<Observation> observations)
    {
        double[] sorted = [.. observations.ToArray().Select(observation => observation.Reward).Where(double.IsFinite).Distinct()];
        Array.Sort(sorted);
        return [.. Quantiles.Select(quantile => sorted[(int)Math.Round(quantile * (sorted.Length - 1))]).Distinct()];
    }
}
