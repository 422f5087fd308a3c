using Lolipop.Core.Planning;
using Lolipop.Core.Problems;

namespace Lolipop.Core.Covers;

/// <summary>
/// Line 8 of Algorithm 1 at one layer: maximise reach(π) / (SA + η · regret(π)), with the regret summed along the trusted
/// occupancy.
/// </summary>
/// <remarks>
/// For a target (s, a), 1/ratio is (SA + η · regret before the layer)/reach + η · gap(s, a). The last term doesn't depend
/// on the way taken, so one program for each state serves all of its actions.
/// </remarks>
/// <param name="Allowed">The actions to choose from. Their count is SA.</param>
/// <param name="Start">The distribution of the first state.</param>
/// <param name="Trusted">The trusted transitions of every layer before the target's.</param>
/// <param name="Plan">The regret model's gaps and greedy policy.</param>
/// <param name="Eta">The price of regret.</param>
internal sealed record CoverProgram(ActionSets Allowed, double[] Start, Transitions[] Trusted, Plan Plan, double Eta)
{
    /// <summary>The targets' layer, counted from 0.</summary>
    public int Layer => Trusted.Length;

    /// <summary>The ratio of a route to its target state.</summary>
    public double Ratio(Route route) => route.Reach / (Allowed.Count + (Eta * route.Regret));

    /// <summary>The ratio of a route that ends with <paramref name="action"/>.</summary>
    public double Ratio(Route route, int action) =>
        route.Reach / (Allowed.Count + (Eta * (route.Regret + (route.Reach * Plan.Gap(Layer, route.Target, action)))));

    /// <summary>The states that some policy reaches by trusted transitions.</summary>
    public int[] ReachableStates()
    {
        var reached = Array.ConvertAll(Start, probability => probability > 0);
        foreach (var kernel in Trusted)
        {
            var next = new bool[reached.Length];
            for (var state = 0; state < reached.Length; state++)
            {
                foreach (var action in reached[state] ? Allowed[state] : [])
                {
                    foreach (var edge in kernel[Allowed.Pair(state, action)])
                    {
                        next[edge.Next] = true;
                    }
                }
            }

            reached = next;
        }

        var states = new int[reached.AsSpan().Count(true)];
        for (var (state, found) = (0, 0); found < states.Length; state++)
        {
            if (reached[state])
            {
                states[found++] = state;
            }
        }

        return states;
    }
}

/// <summary>The best way to one target state.</summary>
/// <param name="Target">The state to be in at the program's layer.</param>
/// <param name="Reach">Its trusted occupancy.</param>
/// <param name="Regret">Σ trusted occupancy · gap over the earlier layers.</param>
/// <param name="Actions">An allowed action for each earlier step and state, laid out as in a <see cref="Policy"/>.</param>
internal readonly record struct Route(int Target, double Reach, double Regret, ushort[] Actions);
