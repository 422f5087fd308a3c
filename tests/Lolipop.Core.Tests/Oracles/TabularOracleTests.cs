using Lolipop.Core.Planning;
using Lolipop.Core.Problems;

namespace Lolipop.Core.Tests.Oracles;

public class TabularOracleTests
{
    private const int States = 40;
    private const int Email = 2;

    [Fact]
    public void What_a_pair_has_always_done_is_expected_in_a_context_that_has_not_tried_it()
    {
        var layer = EstimateForLastPlan(looks: 3, (plan, state, action, _) => action switch
        {
            Email => plan == 0 ? -10 : null,
            _ => state < 4 && action == 0 ? plan : -1,
        });

        Assert.Equal(-10, layer.Reward(layer.Allowed.Pair(20, Email)), 1.5);
    }

    [Fact]
    public void One_pair_may_depend_on_the_context_where_no_other_does()
    {
        var layer = EstimateForLastPlan(looks: 8, (plan, state, action, random) =>
            state == 0 && action == Email ? (plan == 5 ? 10 : 0) : random.Next(2));

        Assert.Equal(10, layer.Reward(layer.Allowed.Pair(0, Email)), 1.0);
    }

    /// <summary>Six plans each try every pair so many times, but for those that have no reward.</summary>
    private static Forecast EstimateForLastPlan(int looks, Func<int, int, int, Random, double?> reward)
    {
        var names = string.Join(',', Enumerable.Range(0, States).Select(state => $"\"s{state}\""));
        var learner = Examples.Learner(
            $$"""{"horizon": 1, "states": [{{names}}], "start": "s0", "oracle": "tabular", "returnRange": [-10, 10]}""");
        var random = new Random(1);
        var episodes = from plan in Enumerable.Range(0, 6)
                       from pair in Enumerable.Range(0, 3 * States)
                       from look in Enumerable.Range(0, looks)
                       let paid = reward(plan, pair / 3, pair % 3, random)
                       where paid is not null
                       select new Trajectory(learner.Problem.Context(1, $"p{plan}"), [new Step(pair / 3, pair % 3, paid.Value)]);
        return learner.Estimate(learner.FitOnly([.. episodes]), learner.Problem.Context(1, "p5"))[0];
    }
}
