using Lolipop.Core.Problems;

namespace Lolipop.Core.Planning;

/// <summary>The MDP that one context faces, true or estimated: the paper's M(c). Stationary layers are one object.</summary>
internal sealed class Mdp(ActionSets allowed, Forecast[] layers)
{
    public ActionSets Allowed => allowed;

    public int Horizon => layers.Length;

    public int States => allowed.States;

    public Forecast this[int step] => layers[step];

    public static Mdp Stationary(ActionSets allowed, Forecast layer, int horizon) =>
        new(allowed, [.. Enumerable.Repeat(layer, horizon)]);

    /// <summary>The expected return of a policy from a distribution of start states.</summary>
    public double Value(Policy policy, ReadOnlySpan<double> start)
    {
        var (occupancy, total) = (Occupancy(policy, start), 0.0);
        for (var step = 0; step < Horizon; step++)
        {
            for (var state = 0; state < States; state++)
            {
                total += occupancy[(step * States) + state] * layers[step].Reward(allowed.Pair(state, policy[step, state]));
            }
        }

        return total;
    }

    /// <summary>The probability that a policy is in each state at each step, step by step.</summary>
    public double[] Occupancy(Policy policy, ReadOnlySpan<double> start) =>
        Planning.Occupancy.Of(policy.Table, start, Kernels(Horizon - 1), allowed);

    /// <summary>The transition kernels of the first <paramref name="count"/> layers.</summary>
    public Transitions[] Kernels(int count)
    {
        var kernels = new Transitions[count];
        for (var step = 0; step < count; step++)
        {
            kernels[step] = layers[step].Transitions;
        }

        return kernels;
    }
}
