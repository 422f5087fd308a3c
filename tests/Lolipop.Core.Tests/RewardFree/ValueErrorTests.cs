using Lolipop.Core.Planning;
using Lolipop.Core.Problems;
using Lolipop.Core.RewardFree;

namespace Lolipop.Core.Tests.RewardFree;

public sealed class ValueErrorTests
{
    [Theory]
    [InlineData(100)]
    [InlineData(10_000)]
    public void For_one_coin_it_is_between_the_95_percent_error_and_twice_that(int tosses)
    {
        var exact = 1.96 * Math.Sqrt(0.25 / tosses);

        Assert.InRange(ValueError.Of(Coin(tosses, horizon: 2), [1], delta: 0.05), exact, 2 * exact);
    }

    [Fact]
    public void It_is_all_or_nothing_where_nothing_or_everything_is_known()
    {
        Assert.Equal(1, ValueError.Of(Coin(0, horizon: 2), [1], 0.05));
        Assert.Equal(0, ValueError.Of(Coin(double.PositiveInfinity, horizon: 2), [1], 0.05));
        Assert.Equal(0, ValueError.Of(Coin(0, horizon: 1), [1], 0.05));
    }

    [Fact]
    public void A_smaller_delta_asks_for_a_larger_margin() =>
        Assert.True(ValueError.Of(Coin(1000, 2), [1], 0.001) > ValueError.Of(Coin(1000, 2), [1], 0.05));

    /// <summary>One state and one action, which ends the episode half the time.</summary>
    private static Mdp Coin(double evidence, int horizon)
    {
        var layer = new Forecast(ActionSets.All(1, 1));
        layer.Set(0, 0, [new(Outcome.Ended, 0, 0.5), new(0, 0, 0.5)], new Evidence(evidence, evidence));
        return Mdp.Stationary(ActionSets.All(1, 1), layer, horizon);
    }
}
