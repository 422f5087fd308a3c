using Lolipop.Core.Input;
using Lolipop.Core.Planning;
using Lolipop.Core.Problems;
using Lolipop.Core.RewardFree;
using Lolipop.Optimization.Programs;
using Lolipop.Simulation.Environments;
using static Lolipop.Core.RewardFree.RewardTable;

namespace Lolipop.Optimization.Tests.Programs;

public sealed class ConstrainedPlannerTests
{
    private static readonly Mdp OneChoice = Mdp.Stationary(ActionSets.All(1, 3), new Forecast(ActionSets.All(1, 3)), horizon: 1);

    [Theory]
    [InlineData(1)]
    [InlineData(1e-12)]
    [InlineData(1e12)]
    public void A_budget_buys_the_best_value_for_money_in_any_units(double unit)
    {
        // Action 1 adds 0.4 for a cost of 1, and action 2 adds 0.6 for 2, so a budget of 0.25 goes on action 1.
        var plan = ConstrainedPlanner.Solve(
            OneChoice, [1], ByAction(0.2 * unit, 0.6 * unit, 0.8 * unit), [new("c", ByAction(0, unit, 2 * unit), 0.25 * unit)]);

        Assert.Equal([0.75, 0.25, 0], plan.Policy[0, 0].ToArray().Select(chance => Math.Round(chance, 9)));
        Assert.Equal(0.3, plan.Value / unit, 9);
        Assert.Equal(0.25, plan.ExpectedCosts.Single() / unit, 9);
    }

    [Fact]
    public void It_matches_the_best_mixture_of_two_deterministic_policies()
    {
        for (var seed = 0; seed < 50; seed++)
        {
            var random = new Random(seed);
            var (mdp, rewards, costs) =
                (SmallMdps.Random(random, states: 2, actions: 2, horizon: 3), RandomTable(random), RandomTable(random));
            double Total(Policy policy, RewardTable table) =>
                SmallMdps.Total(mdp, policy, [0.5, 0.5], 3, (h, s, a) => table[h, (2 * s) + a]);
            var points = SmallMdps.Policies(2, 2, 3)
                .Select(policy => (Value: Total(policy, rewards), Cost: Total(policy, costs))).ToList();
            var budget = double.Lerp(points.Min(point => point.Cost), points.Max(point => point.Cost), (seed % 5) / 4.0);

            var best = points.Where(cheap => cheap.Cost <= budget).Max(cheap => points.Max(dear => dear.Cost <= budget
                ? dear.Value
                : double.Lerp(cheap.Value, dear.Value, (budget - cheap.Cost) / (dear.Cost - cheap.Cost))));
            var plan = ConstrainedPlanner.Solve(mdp, [0.5, 0.5], rewards, [new("c", costs, budget)]);

            Assert.Equal(best, plan.Value, 1e-8);
            Assert.True(plan.ExpectedCosts[0] <= budget + 1e-8);
        }
    }

    [Fact]
    public void A_plan_keeps_its_budget_and_earns_its_value_when_simulated()
    {
        var (world, random) = (World.Named("dunning"), new Random(1));
        var (context, problem) = (world.DrawContext(random), world.Problem);
        var rewards = new RewardTable(4).Add(Any, problem.StateNames.Find("engaged", ""), Any, 1);
        var costs = new RewardTable(4).Add(Any, Any, problem.ActionNames.Find("email", ""), 1);
        var plan = ConstrainedPlanner.Solve(world.Truth(context), problem.Start, rewards, [new("emails", costs, 0.3)]);

        var trial = world.TrialOf(context, problem.DefaultStart!.Value);
        Policy Draw() => Policy.From(4, 5, (step, state) => random.Choose<double>(plan.Policy[step, state], chance => chance));
        var episodes = Enumerable.Range(0, 20_000).Select(_ => trial.Play(Draw(), random)).ToList();
        double Mean(RewardTable table) =>
            episodes.Average(steps => steps.Select((step, h) => table[h, (4 * step.State) + step.Action]).Sum());

        Assert.Equal(0.3, plan.ExpectedCosts[0], 9);
        Assert.Equal(0.3, Mean(costs), 0.02);
        Assert.Equal(plan.Value, Mean(rewards), 0.02);
    }

    [Fact]
    public void A_constraint_that_cannot_be_met_is_named_with_its_least_cost()
    {
        CostLimit[] limits = [new("loose", ByAction(1, 1, 1), 1e300), new("staff", ByAction(3, 2, 5), 1.5)];

        var error = Assert.Throws<InvalidInputException>(
            () => ConstrainedPlanner.Solve(OneChoice, [1], ByAction(1, 0, 0), limits));

        Assert.Equal("infeasible", error.Code);
        Assert.Contains("'staff' can't be met: atMost is 1.5, but the least possible expected cost is 2.", error.Message);
    }

    [Fact]
    public void Constraints_that_conflict_name_the_later_one_and_its_least_cost_under_the_earlier()
    {
        CostLimit[] limits =
            [new("money", ByAction(1, 0, 1), 0.3), new("time", ByAction(0, 1, 1), 0.5), new("loose", ByAction(1, 1, 1), 1e300)];

        var error = Assert.Throws<InvalidInputException>(
            () => ConstrainedPlanner.Solve(OneChoice, [1], ByAction(1, 0, 0), limits));

        Assert.Contains("'time' can't be met while the constraints before it hold", error.Message);
        Assert.Contains("cost is 0.7.", error.Message);
    }

    private static RewardTable ByAction(params double[] amounts) =>
        amounts.Index()
            .Aggregate(new RewardTable(amounts.Length), (table, amount) => table.Add(Any, Any, amount.Index, amount.Item));

    private static RewardTable RandomTable(Random random) =>
        Enumerable.Range(0, 12).Aggregate(
            new RewardTable(2), (table, cell) => table.Add(cell / 4, cell / 2 % 2, cell % 2, random.NextDouble() - 0.3));
}
