using Lolipop.Core.Planning;
using Lolipop.Core.Problems;

namespace Lolipop.Optimization.Tests.Programs;

/// <summary>MDPs small enough to list every policy of.</summary>
internal static class SmallMdps
{
    /// <summary>Layers differ, some transitions are impossible, and some episodes end early.</summary>
    public static Mdp Random(Random random, int states, int actions, int horizon)
    {
        var allowed = ActionSets.All(states, actions);
        return new Mdp(allowed, [.. Enumerable.Range(0, horizon).Select(_ => Layer(allowed, (_, _) =>
        {
            var weights = Enumerable.Range(0, states + 1)
                .Select(next => next > 0 && random.Next(4) == 0 ? 0 : random.NextDouble()).ToList();
            return [.. weights.Select(
                (weight, next) => new Outcome(next - 1, random.NextDouble() / horizon, weight / weights.Sum()))];
        }))]);
    }

    public static Forecast Layer(ActionSets allowed, Func<int, int, Outcome[]> outcomesOfStateAndAction)
    {
        var layer = new Forecast(allowed);
        for (var state = 0; state < allowed.States; state++)
        {
            Array.ForEach(
                allowed[state], action => layer.Set(state, action, outcomesOfStateAndAction(state, action), Evidence.Certain));
        }

        return layer;
    }

    public static IEnumerable<Policy> Policies(int states, int actions, int horizon) =>
        Enumerable.Range(0, (int)Math.Pow(actions, states * horizon))
            .Select(code =>
                Policy.From(horizon, states, (step, state) => code / (int)Math.Pow(actions, (step * states) + state) % actions));

    /// <summary>Σ occupancy · amount(step, state, action) over a policy's first steps.</summary>
    public static double Total(Mdp mdp, Policy policy, double[] start, int steps, Func<int, int, int, double> amount) =>
        mdp.Occupancy(policy, start).Take(steps * mdp.States).Select((mass, cell) =>
            mass * amount(cell / mdp.States, cell % mdp.States, policy.Table[cell])).Sum();
}
