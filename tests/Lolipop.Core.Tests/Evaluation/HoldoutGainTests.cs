using Lolipop.Core.Evaluation;

namespace Lolipop.Core.Tests.Evaluation;

public sealed class HoldoutGainTests
{
    [Theory]
    [InlineData(0.5, 0.5, 0.5)]
    [InlineData(0.6, 0.4, 0.1)]
    [InlineData(0.01, 0.01, 0.05)]
    [InlineData(0.999, 0.97, 0.02)]
    public void Looking_after_every_episode_misleads_in_at_most_one_run_in_twenty(double learner, double holdout, double share)
    {
        var misled = Enumerable.Range(0, 200).Count(seed =>
            Watch(seed, _ => learner, holdout, share).Any(look => look.Truth < look.Gain.Low || look.Truth > look.Gain.High));

        Assert.InRange(misled, 0, 10);
    }

    [Fact]
    public void The_interval_follows_the_average_gain_of_a_learner_that_improves()
    {
        var misled = Enumerable.Range(0, 200)
            .Count(seed => Watch(seed, episode => 0.7 - (0.5 / (1 + (episode / 500.0))), 0.4, 0.2)
            .Any(look => look.Truth < look.Gain.Low || look.Truth > look.Gain.High));

        Assert.InRange(misled, 0, 10);
    }

    [Fact]
    public void A_real_gain_is_shown_with_an_interval_under_twice_as_wide_as_a_single_look_needs()
    {
        var gain = HoldoutGain.Between(new Moments(9000, 5400, 5400), new Moments(1000, 500, 500), 1)!.Value;

        var singleLook = 2 * 1.96 * Math.Sqrt((0.24 / 9000) + (0.25 / 1000));
        Assert.Equal(0.1, gain.Value, 12);
        Assert.True(gain.Low > 0);
        Assert.InRange(gain.High - gain.Low, singleLook, 2 * singleLook);
    }

    [Fact]
    public void There_is_no_gain_until_both_groups_have_an_episode() =>
        Assert.Null(HoldoutGain.Between(new Moments(5, 2, 2), default, 1));

    private static IEnumerable<(HoldoutGain Gain, double Truth)> Watch(
        int seed, Func<int, double> rate, double baseline, double share)
    {
        var random = new Random(seed);
        Moments learner = default, holdout = default, rates = default;
        for (var episode = 0; episode < 5000; episode++)
        {
            if (random.NextDouble() < share)
            {
                holdout = holdout.With(random.NextDouble() < baseline ? 1 : 0);
            }
            else
            {
                learner = learner.With(random.NextDouble() < rate(episode) ? 1 : 0);
                rates = rates.With(rate(episode));
            }

            if (HoldoutGain.Between(learner, holdout, 1) is { } gain)
            {
                yield return (gain, rates.Mean - baseline);
            }
        }
    }
}
