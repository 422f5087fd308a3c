using Google.OrTools.LinearSolver;
using Lolipop.Core.Planning;
using Lolipop.Core.Problems;

namespace Lolipop.Studies.RewardFree;

/// <summary>
/// Searches for the policy and the reward that a model is most wrong about, among rewards that aren't negative and total at
/// most 1 on every trajectory. It alternates between the exact worst reward for a policy and single changes to the policy.
/// </summary>
internal sealed class WorstCase(Mdp truth, Mdp model, double[] start)
{
    private const int Starts = 3;
    private const int Rounds = 3;
    private const double Impossible = 1e-9;

    private int States => truth.States;

    private int Cells => truth.Horizon * truth.States;

    public double Find()
    {
        var reaching = Enumerable.Range(0, Cells)
            .SelectMany(cell => (Policy[])[Reaching(truth, cell), Reaching(model, cell)]).Distinct();
        var promising = reaching.OrderByDescending(policy => Gaps(policy, 1).Chunk(States).Max(layer => layer.Sum(Math.Abs)))
            .Take(Starts);
        return promising.Max(policy => Math.Max(Climb(policy, 1), Climb(policy, -1)));
    }

    /// <summary>The policy most likely to be in one state at one step.</summary>
    public static Policy Reaching(Mdp mdp, int cell) => Planner.Solve(mdp, (step, pair, next) =>
        (step * mdp.States) + (pair / mdp.Allowed.Actions) == cell ? 1 : mdp[step].Transitions.Expect(pair, next)).Greedy;

    private double Climb(Policy policy, int sign)
    {
        var error = 0.0;
        for (var round = 0; round < Rounds; round++)
        {
            var rewards = WorstRewards(Gaps(policy, sign));
            double ErrorOf(Policy candidate) => Gaps(candidate, sign).Zip(rewards, (gap, reward) => gap * reward).Sum();

            error = ErrorOf(policy);
            foreach (var (cell, action) in Enumerable.Range(0, Cells)
                .SelectMany(cell => truth.Allowed[cell % States], (cell, action) => (cell, action)))
            {
                var changed = Policy.From(
                    truth.Horizon, States, (step, state) => (step * States) + state == cell ? action : policy[step, state]);
                if (action != policy.Table[cell] && ErrorOf(changed) is var larger && larger > error)
                {
                    (policy, error) = (changed, larger);
                }
            }
        }

        return error;
    }

    private double[] Gaps(Policy policy, int sign) =>
        [.. truth.Occupancy(policy, start).Zip(model.Occupancy(policy, start), (real, estimated) => sign * (real - estimated))];

    /// <summary>
    /// Rewards total at most 1 exactly when some potential, at most 1, falls by at least each reward on every transition.
    /// </summary>
    private double[] WorstRewards(double[] gaps)
    {
        using var solver = Solver.CreateSolver("GLOP");
        var (rewards, potentials) = (solver.MakeNumVarArray(Cells, 0, 1), solver.MakeNumVarArray(Cells, 0, 1));
        for (var cell = 0; cell < Cells; cell++)
        {
            var (step, state) = Math.DivRem(cell, States);
            solver.Objective().SetCoefficient(rewards[cell], Math.Round(gaps[cell], 9));
            solver.Add(rewards[cell] <= potentials[cell]);
            var edges = truth.Allowed[state].SelectMany(
                action => truth[step].Transitions[truth.Allowed.Pair(state, action)].ToArray());
            foreach (var next in edges.Where(edge => edge.Probability > Impossible && step + 1 < truth.Horizon)
                .Select(edge => edge.Next).Distinct())
            {
                solver.Add(rewards[cell] + potentials[((step + 1) * States) + next] <= potentials[cell]);
            }
        }

        solver.Objective().SetMaximization();
        solver.Solve();
        return [.. rewards.Select(reward => reward.SolutionValue())];
    }
}
