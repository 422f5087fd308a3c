using Lolipop.Core.Planning;
using Lolipop.Core.Problems;

namespace Lolipop.Core.Tests.Planning;

public class PlannerTests
{
    [Fact]
    public void The_plan_is_the_best_of_all_policies() => Seeded.Check(60, random =>
    {
        var mdp = RandomMdp.Draw(random, RandomMdp.Allowed(random, 3, 2), horizon: 3);
        var (start, plan) = (RandomMdp.Start(random, 3), Planner.Solve(mdp));

        var best = RandomMdp.AllPolicies(mdp.Allowed, 3).Max(policy => RandomMdp.Value(mdp, policy, start));

        Assert.Equal(best, plan.Value(start), 1e-12);
        Assert.Equal(best, mdp.Value(plan.Greedy, start), 1e-12);
    });

    [Fact]
    public void A_backup_has_the_mean_and_variance_of_reward_plus_next_value()
    {
        var layer = new Forecast(ActionSets.All(2, 1));
        layer.Set(0, 0, [new(1, 0, 0.25), new(Outcome.Ended, 1, 0.5), new(1, 2, 0.25)], new Evidence(4, 4));

        // The totals are 3, 1 and 5.
        Assert.Equal((2.5, 2.75), layer.Backup(0, [0, 3]));
        Assert.Equal([new Edge(1, 0.5, 1)], layer.Transitions[0].ToArray());
    }

    [Theory]
    [InlineData(0, 0, 0.7, 1)]
    [InlineData(5, 0, 1, 1)]
    [InlineData(0, double.NaN, 1, 1)]
    [InlineData(0, 0, 1, -1)]
    public void A_senseless_forecast_is_refused(int next, double reward, double probability, double evidence) =>
        Assert.Throws<ArgumentException>(() =>
            new Forecast(ActionSets.All(2, 1)).Set(0, 0, [new(next, reward, probability)], new Evidence(evidence, evidence)));
}
