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
internal sealed class CoverProgram
{
    private readonly int[][] _reachable;

    /// <summary>The program of the first layer.</summary>
    public CoverProgram(ActionSets allowed, double[] start, Plan plan, double eta) =>
        (Allowed, Start, Plan, Eta, GreedyReach, Trusted, _reachable) = (allowed, start, plan, eta, start, [], [Support(start)]);

    private CoverProgram(CoverProgram before, Transitions trusted, int[] reached, double[] greedyReach)
    {
        (Allowed, Start, Plan, Eta, GreedyReach) = (before.Allowed, before.Start, before.Plan, before.Eta, greedyReach);
        (Trusted, _reachable) = ([.. before.Trusted, trusted], [.. before._reachable, reached]);
    }

    /// <summary>The actions to choose from. Their count is SA.</summary>
    public ActionSets Allowed { get; }

    /// <summary>The distribution of the first state.</summary>
    public double[] Start { get; }

    /// <summary>The regret model's gaps and greedy policy.</summary>
    public Plan Plan { get; }

    /// <summary>The price of regret.</summary>
    public double Eta { get; }

    /// <summary>The trusted transitions of every layer before the targets'.</summary>
    public Transitions[] Trusted { get; }

    /// <summary>The greedy policy's trusted occupancy of each state at the targets' layer.</summary>
    public double[] GreedyReach { get; }

    /// <summary>The targets' layer, counted from 0.</summary>
    public int Layer => Trusted.Length;

    /// <summary>The states that can be reached at the program's own layer.</summary>
    public int[] Targets => _reachable[^1];

    /// <summary>The states that some policy reaches at a step by trusted transitions, ascending.</summary>
    public int[] Reachable(int step) => _reachable[step];

    /// <summary>The program of the next layer, given the transitions that are trusted at this one.</summary>
    public CoverProgram Then(Transitions trusted)
    {
        Span<double> arrivals = stackalloc double[Allowed.States];
        var greedyReach = new double[Allowed.States];
        foreach (var state in Targets)
        {
            trusted.Spread(Allowed.Pair(state, Plan.Greedy[Layer, state]), GreedyReach[state], greedyReach);
            foreach (var action in Allowed[state])
            {
                trusted.Spread(Allowed.Pair(state, action), 1, arrivals);
            }
        }

        return new CoverProgram(this, trusted, Support(arrivals), greedyReach);
    }

    /// <summary>Whether every policy's trusted occupancy is its occupancy under <paramref name="kernels"/>.</summary>
    public bool TrustsAll(Transitions[] kernels)
    {
        var step = 0;
        while (step < Layer && Trusted[step].LostNothingOf(kernels[step]))
        {
            step++;
        }

        return step == Layer;
    }

    /// <summary>The ratio of a route to its target state.</summary>
    public double Ratio(Route route) => route.Reach / (Allowed.Count + (Eta * route.Regret));

    /// <summary>The ratio of a route that ends with <paramref name="action"/>.</summary>
    public double Ratio(Route route, int action) =>
        route.Reach / (Allowed.Count + (Eta * (route.Regret + (route.Reach * Plan.Gap(Layer, route.Target, action)))));

    private static int[] Support(ReadOnlySpan<double> masses)
    {
        var states = new int[masses.Length - masses.Count(0.0)];
        for (var (state, found) = (0, 0); found < states.Length; state++)
        {
            if (masses[state] > 0)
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
