namespace Lolipop.Core.Planning;

/// <summary>Q(step, pair), given the values of the next step's states.</summary>
internal delegate double ActionValue(int step, int pair, ReadOnlySpan<double> nextValues);

/// <summary>Writes Q for every allowed pair of one step, given the values of the next step's states.</summary>
internal delegate void StepValues(int step, ReadOnlySpan<double> nextValues, Span<double> byPair);

/// <summary>Backward induction. A <c>salt</c> picks among actions that tie.</summary>
internal static class Planner
{
    /// <summary>Solves an MDP for its own rewards.</summary>
    public static Plan Solve(Mdp mdp, ulong salt = 0) =>
        Solve(mdp, (step, pair, next) => mdp[step].Reward(pair) + mdp[step].Transitions.Expect(pair, next), salt);

    /// <summary>Solves an MDP under another backup, such as one with a user's rewards.</summary>
    public static Plan Solve(Mdp mdp, ActionValue actionValue, ulong salt = 0)
    {
        return SolveByStep(mdp, EachPair, salt);

        void EachPair(int step, ReadOnlySpan<double> next, Span<double> byPair)
        {
            foreach (var pair in mdp.Allowed.Pairs)
            {
                byPair[pair] = actionValue(step, pair, next);
            }
        }
    }

    /// <summary>Solves an MDP under a backup that looks at all of a step's pairs together.</summary>
    public static Plan SolveByStep(Mdp mdp, StepValues backUp, ulong salt)
    {
        var (allowed, states) = (mdp.Allowed, mdp.States);
        var pairs = states * allowed.Actions;
        var values = new double[(mdp.Horizon + 1) * states];
        var gaps = new double[mdp.Horizon * pairs];
        for (var step = mdp.Horizon - 1; step >= 0; step--)
        {
            backUp(step, values.AsSpan((step + 1) * states, states), gaps.AsSpan(step * pairs, pairs));
            for (var state = 0; state < states; state++)
            {
                values[(step * states) + state] =
                    ToGaps(gaps.AsSpan((step * pairs) + allowed.Pair(state, 0), allowed.Actions), allowed[state]);
            }
        }

        return new Plan(allowed, values, gaps, salt);
    }

    /// <summary>
    /// Replaces one state's action values with their gaps, and returns the best. Values that differ by rounding tie.
    /// </summary>
    private static double ToGaps(Span<double> row, int[] actions)
    {
        var best = double.NegativeInfinity;
        foreach (var action in actions)
        {
            best = double.MaxNative(best, row[action]);
        }

        var tolerance = 1e-12 * Math.Abs(best);
        foreach (var action in actions)
        {
            row[action] = best - row[action] > tolerance ? best - row[action] : 0;
        }

        return best;
    }
}
