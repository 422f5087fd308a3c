using Lolipop.Core.Specs;

namespace Lolipop.Core.Learning;

/// <summary>A run of episodes that share one model and one target layer. A fit follows each.</summary>
/// <param name="Epoch">The paper's m, from 1.</param>
/// <param name="Layer">The layer that the cover targets, from 0.</param>
/// <param name="Start">The number of episodes before it.</param>
/// <param name="End">The number of episodes when it is over.</param>
internal readonly record struct Segment(int Epoch, int Layer, long Start, long End)
{
    public long Length => End - Start;
}

/// <summary>Divides the episodes into epochs of H segments.</summary>
internal sealed class EpochSchedule(LearnerSpec spec)
{
    private int Horizon => spec.Problem.Horizon;

    /// <summary>The paper's N, where the schedule has an end.</summary>
    public int? Epochs => spec switch
    {
        { IsRewardFree: true } => 2,
        { TotalEpisodes: { } total } => Locate(total - 1).Epoch,
        _ => null,
    };

    /// <summary>With a window, the episodes between fits stop growing at 4% of it.</summary>
    private long LongestSegment => spec.Window is { } window ? Math.Max(1, window / 25) : long.MaxValue;

    /// <summary>Only the paper's epochs, which fit one layer at a time, need all H of their segments within a doubling.</summary>
    private double LeastGrowth => spec.Tuning == TuningKind.Paper ? 0 : 0.025;

    /// <summary>The segment that the episode after the first <paramref name="episodes"/> belongs to.</summary>
    public Segment Locate(long episodes)
    {
        for (var (index, start) = (0L, 0L); ; index++)
        {
            var length = Math.Min(Length(index, start), LongestSegment);
            if (length == LongestSegment)
            {
                var skipped = (episodes - start) / length;
                (index, start) = (index + skipped, start + (skipped * length));
            }

            if (episodes < start + length)
            {
                return new Segment((int)(index / Horizon) + 1, (int)(index % Horizon), start, start + length);
            }

            start += length;
        }
    }

    private long Length(long index, long start)
    {
        if (spec.Budget is { } budget)
        {
            return ((index + 1) * budget / (2 * Horizon)) - start;
        }

        var epoch = (int)(index / Horizon) + 1;
        return spec.Schedule == ScheduleKind.Geometric ? Geometric(start) : Tau(epoch) - Tau(epoch - 1);
    }

    // Each segment adds 4% to the data, or less where an epoch would otherwise more than double it.
    private long Geometric(long start) =>
        Math.Max(1, (long)Math.Ceiling(start * Math.Clamp(Math.Pow(2, 1.0 / Horizon) - 1, LeastGrowth, 0.04)));

    /// <summary>τₘ = 2ᵐ, or 2(T/H)^(1−2⁻ᵐ) when T is known. The latter stops at T/H, and doubles if the episodes go on.</summary>
    private long Tau(int epoch)
    {
        var (tau, last) = (0L, (spec.TotalEpisodes + (long)Horizon - 1) / Horizon ?? 0);
        for (var m = 1; m <= epoch; m++)
        {
            tau = tau < last
                ? Math.Clamp((long)Math.Ceiling(2 * Math.Pow(last, 1 - Math.Pow(2, -m))), tau + 1, last)
                : Math.Max(2, 2 * tau);
        }

        return tau;
    }
}
