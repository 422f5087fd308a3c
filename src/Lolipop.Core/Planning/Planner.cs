namespace Lolipop.Core.Planning;

/// <summary>Q(step, pair), given the values of the next step's states.</summary>
internal delegate double ActionValue(int step, int pair, ReadOnlySpan<double> nextValues);

/// <summary>Backward induction.</summary>
internal static class Planner
{
    /// <summary>Solves an MDP for its own rewards. <paramref name="salt"/> picks among actions that tie.</summary>
    public static Plan Solve(Mdp mdp, ulong salt = 0) =>
        Solve(mdp, (step, pair, next) => mdp[step].Reward(pair) + mdp[step].Transitions.Expect(pair, next), salt);

    /// <summary>Solves an MDP under another backup, such as an optimistic one or one with a user's rewards.</summary>
    public static Plan Solve(Mdp mdp, ActionValue actionValue, ulong salt = 0)
    {
        var (allowed, states) = (mdp.Allowed, mdp.States);
        var pairs = states * allowed.Actions;
        var values = new double[(mdp.Horizon + 1) * states];
        var gaps = new double[mdp.Horizon * pairs];
        for (var step = mdp.Horizon - 1; step >= 0; step--)
        {
            var next = values.AsSpan((step + 1) * states, states);
            for (var state = 0; state < states; state++)
            {
                var row = gaps.AsSpan((step * pairs) + allowed.Pair(state, 0), allowed.Actions);
                var best = double.NegativeInfinity;
                foreach (var action in allowed[state])
                {
                    row[action] = actionValue(step, allowed.Pair(state, action), next);
                    best = Math.Max(best, row[action]);
                }

                // Values that differ only by rounding tie.
                var tolerance = 1e-12 * Math.Abs(best);
                foreach (var action in allowed[state])
                {
                    row[action] = best - row[action] > tolerance ? best - row[action] : 0;
                }

                values[(step * states) + state] = best;
            }
        }

        return new Plan(allowed, values, gaps, salt);
    }
}
