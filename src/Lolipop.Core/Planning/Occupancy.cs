using Lolipop.Core.Problems;

namespace Lolipop.Core.Planning;

/// <summary>The forward recursion d(h+1, s′) = Σ d(h, s) · P(s′ | s, π(h, s)).</summary>
internal static class Occupancy
{
    /// <summary>The occupancy of each state, step by step, for one step more than there are kernels.</summary>
    public static double[] Of(
        ReadOnlySpan<ushort> actions, ReadOnlySpan<double> start, ReadOnlySpan<Transitions> kernels, ActionSets allowed)
    {
        var occupancy = new double[(kernels.Length + 1) * allowed.States];
        Fill(occupancy, actions, start, kernels, allowed);
        return occupancy;
    }

    /// <summary>As <see cref="Of"/>, into memory that the caller reuses.</summary>
    public static void Fill(
        Span<double> occupancy,
        ReadOnlySpan<ushort> actions,
        ReadOnlySpan<double> start,
        ReadOnlySpan<Transitions> kernels,
        ActionSets allowed)
    {
        var states = allowed.States;
        start.CopyTo(occupancy);
        occupancy[states..].Clear();
        for (var step = 0; step < kernels.Length; step++)
        {
            var next = occupancy.Slice((step + 1) * states, states);
            for (var (state, cell) = (0, step * states); state < states; state++, cell++)
            {
                if (occupancy[cell] > 0)
                {
                    kernels[step].Spread(allowed.Pair(state, actions[cell]), occupancy[cell], next);
                }
            }
        }
    }
}
