using Lolipop.Core.Planning;
using Lolipop.Core.Problems;

namespace Lolipop.Core.Tests.Planning;

/// <summary>Small random MDPs, and answers about them worked out by brute force.</summary>
internal static class RandomMdp
{
    public static ActionSets Allowed(Random random, int states, int actions) =>
        new(actions, [.. Enumerable.Range(0, states).Select(_ =>
        Enumerable.Range(0, actions).Where(_ => random.NextDouble() < 0.85).DefaultIfEmpty(random.Next(actions)).ToArray())]);

    public static Mdp Draw(Random random, ActionSets allowed, int horizon, int fanOut = 3) =>
        new(allowed, [.. Enumerable.Range(0, horizon).Select(_ =>
    {
        var layer = new Forecast(allowed);
        for (var state = 0; state < allowed.States; state++)
        {
            foreach (var action in allowed[state])
            {
                var weights = Enumerable.Range(0, fanOut).Select(_ => Math.Pow(random.NextDouble(), 2) + 1e-3).ToList();
                layer.Set(
                    state,
                    action,
                    [.. weights.Select(
                        weight => new Outcome(
                            random.Next(allowed.States + 1) - 1, (random.NextDouble() - 0.3) / horizon, weight / weights.Sum()))],
                    new Evidence(10, 10));
            }
        }

        return layer;
    })]);

    public static double[] Start(Random random, int states)
    {
        var (start, share) = (new double[states], random.Next(2) == 0 ? 1 : random.NextDouble());
        start[random.Next(states)] += share;
        start[random.Next(states)] += 1 - share;
        return start;
    }

    public static IEnumerable<Policy> AllPolicies(ActionSets allowed, int horizon)
    {
        IEnumerable<ushort[]> tables = [[]];
        foreach (var cell in Enumerable.Range(0, horizon * allowed.States))
        {
            tables =
                tables.SelectMany(table => allowed[cell % allowed.States].Select(action => (ushort[])[.. table, (ushort)action]));
        }

        return tables.Select(table => new Policy(allowed.States, table));
    }

    /// <summary>A policy's return, as a sum over every path.</summary>
    public static double Value(Mdp mdp, Policy policy, double[] start)
    {
        return start.Select((probability, state) => probability * From(0, state)).Sum();

        double From(int step, int state) => step == mdp.Horizon
            ? 0
            : mdp[step].Reward(mdp.Allowed.Pair(state, policy[step, state]))
                + mdp[step]
                .Transitions[mdp.Allowed.Pair(state, policy[step, state])]
                .ToArray()
                .Sum(edge => edge.Probability * From(step + 1, edge.Next));
    }

    /// <summary>The chance of being in <paramref name="target"/> after all of the kernels, as a sum over every path.</summary>
    public static double Reach(Transitions[] kernels, ActionSets allowed, Policy policy, double[] start, int target)
    {
        return start.Select((probability, state) => probability * From(0, state)).Sum();

        double From(int step, int state) => step == kernels.Length
            ? (state == target ? 1 : 0)
            : kernels[step][allowed.Pair(state, policy[step, state])]
                .ToArray()
                .Sum(edge => edge.Probability * From(step + 1, edge.Next));
    }
}
