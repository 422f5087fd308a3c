using System.Numerics.Tensors;
using Lolipop.Core.Evaluation;
using Lolipop.Core.Input;
using Lolipop.Core.Planning;
using Lolipop.Core.Problems;
using Lolipop.Core.RewardFree;

namespace Lolipop.Optimization.Programs;

/// <summary>A randomised policy, its value, and the expected total of each constrained cost.</summary>
internal sealed record ConstrainedPlan(RandomizedPolicy Policy, double Value, double[] ExpectedCosts);

/// <summary>The most reward at bounded expected costs, by the occupancy linear program.</summary>
internal static class ConstrainedPlanner
{
    private const double Rounding = 1e-10;

    /// <exception cref="InvalidInputException">A constraint can't be met. The message names it and its least cost.</exception>
    public static ConstrainedPlan Solve(Mdp mdp, double[] start, RewardTable rewards, IReadOnlyList<CostLimit> limits)
    {
        foreach (var limit in limits)
        {
            if (limit.Costs.Least(mdp, start) is var least && least > limit.AtMost + (Rounding * limit.Costs.Scale))
            {
                throw Infeasible(limit, least, "");
            }
        }

        using var program = Start(mdp, start);
        var constraints = limits.Select(limit => Constrain(program, mdp, limit)).ToList();
        if (program.Maximise(Scaled(rewards, 1)) is null)
        {
            throw FirstConflict(mdp, start, limits);
        }

        // The real system may go where the model says that the policy never does.
        // There it acts on the rewards less the costs at their shadow prices.
        double[] prices = [.. limits.Zip(constraints, (limit, row) => Math.Abs(row.DualValue()) / limit.Costs.Scale)];
        double Net(int step, int pair) =>
            rewards[step, pair] - (rewards.Scale * limits.Zip(prices, (limit, price) => price * limit.Costs[step, pair]).Sum());
        var elsewhere = Planner.Solve(mdp, (step, pair, next) => Net(step, pair) + mdp[step].Transitions.Expect(pair, next));

        var policy = PolicyOf(program.Solution(), mdp.Allowed, elsewhere.Greedy);
        double Total(RewardTable table) => TensorPrimitives.Dot(start, policy.Values(mdp, (step, pair) => table[step, pair])[0]);
        return new ConstrainedPlan(policy, Total(rewards), [.. limits.Select(limit => Total(limit.Costs))]);
    }

    private static OccupancyProgram Start(Mdp mdp, double[] start)
    {
        var program = new OccupancyProgram(mdp.Allowed, start, mdp.Kernels(mdp.Horizon - 1));
        program.Scale.SetBounds(1, 1);
        return program;
    }

    /// <summary>The solver's tolerances are absolute, so users' units are divided out.</summary>
    private static Func<int, int, double> Scaled(RewardTable table, int sign)
    {
        var factor = sign / table.Scale;
        return (step, pair) => factor * table[step, pair];
    }

    private static Google.OrTools.LinearSolver.Constraint Constrain(OccupancyProgram program, Mdp mdp, CostLimit limit)
    {
        // No policy collects over eight entries a step, and the solver refuses huge bounds.
        var bound = Math.Min(limit.AtMost / limit.Costs.Scale, 8 * mdp.Horizon);
        return program.Constrain(Scaled(limit.Costs, 1), double.NegativeInfinity, bound);
    }

    private static RandomizedPolicy PolicyOf(double[][] occupancy, ActionSets allowed, Policy elsewhere)
    {
        var policy = RandomizedPolicy.Of(elsewhere, allowed.Actions);
        for (var step = 0; step < occupancy.Length; step++)
        {
            for (var state = 0; state < allowed.States; state++)
            {
                var masses = occupancy[step].AsSpan(allowed.Pair(state, 0), allowed.Actions);
                if (TensorPrimitives.Sum<double>(masses) is var total and > Rounding * Rounding)
                {
                    TensorPrimitives.Divide(masses, total, policy[step, state]);
                }
            }
        }

        return policy;
    }

    /// <summary>Each constraint can be met alone, so this finds the first that can't be met with those before it.</summary>
    private static InvalidInputException FirstConflict(Mdp mdp, double[] start, IReadOnlyList<CostLimit> limits)
    {
        using var program = Start(mdp, start);
        for (var index = 0; ; index++)
        {
            var limit = limits[index];
            var least = 0 - (program.Maximise(Scaled(limit.Costs, -1)).GetValueOrDefault() * limit.Costs.Scale);
            if (least > limit.AtMost || index == limits.Count - 1)
            {
                return Infeasible(limit, least, index == 0 ? "" : " while the constraints before it hold");
            }

            Constrain(program, mdp, limit);
        }
    }

    private static InvalidInputException Infeasible(CostLimit limit, double least, string condition) => new(
        "infeasible",
        $"The constraint {Wording.Quote(limit.Name)} can't be met{condition}: atMost is {Wording.Number(limit.AtMost)}, "
        + $"but the least possible expected cost is {Wording.Number(least)}. Raise atMost.");
}
