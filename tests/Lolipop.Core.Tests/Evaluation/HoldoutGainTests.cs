using Lolipop.Core.Evaluation;
using Lolipop.Core.Problems;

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
            Watch(seed, _ => learner, _ => holdout, _ => share)
                .Any(look => look.Truth < look.Gain.Low || look.Truth > look.Gain.High));

        Assert.InRange(misled, 0, 10);
    }

    [Fact]
    public void The_interval_follows_the_average_gain_of_a_learner_that_improves()
    {
        var misled = Enumerable.Range(0, 200)
            .Count(seed => Watch(seed, episode => 0.7 - (0.5 / (1 + (episode / 500.0))), _ => 0.4, _ => 0.2)
            .Any(look => look.Truth < look.Gain.Low || look.Truth > look.Gain.High));

        Assert.InRange(misled, 0, 10);
    }

    [Fact]
    public void A_real_gain_is_shown_with_an_interval_under_twice_as_wide_as_a_single_look_needs()
    {
        var gain = HoldoutGain.Between(Successes(5400, 9000), Successes(500, 1000), 1)!.Value;

        var singleLook = 2 * 1.96 * Math.Sqrt((0.24 / 9000) + (0.25 / 1000));
        Assert.Equal(0.1, gain.Value, 12);
        Assert.True(gain.Low > 0);
        Assert.InRange(gain.High - gain.Low, singleLook, 2 * singleLook);
    }

    [Fact]
    public void There_is_no_gain_until_both_groups_have_an_episode() =>
        Assert.Null(HoldoutGain.Between(Successes(2, 5), default, 1));

    [Theory]
    [InlineData(0.5, 0.05, 0)]
    [InlineData(0.02, 0.9, 0)]
    [InlineData(0.5, 0.1, 0.1)]
    public void The_interval_holds_when_the_share_changes_as_the_world_does(double before, double after, double gain)
    {
        static double Season(int episode) => episode < 2500 ? 0.2 : 0.5;

        var misled = Enumerable.Range(0, 100).Count(seed =>
            Watch(seed, episode => Season(episode) + gain, Season, episode => episode < 2500 ? before : after)
                .Any(look => gain < look.Gain.Low || gain > look.Gain.High));

        Assert.InRange(misled, 0, 5);
    }

    [Fact]
    public void The_gain_is_over_the_baseline_in_force_which_stays_itself_when_a_state_is_added()
    {
        var old = new Policy(1, [0]);
        var current = new Policy(1, [1]);
        var all = HoldoutComparison.With([], HoldoutComparison.KeyOf(old), 0.5, heldOut: true, value: 0);
        all = HoldoutComparison.With(all, HoldoutComparison.KeyOf(current), 0.5, heldOut: true, value: 1);

        Assert.Equal(0, HoldoutComparison.Current(all, old, 0.5).Holdout.Mean);
        Assert.Equal(1, HoldoutComparison.Current(all, new Policy(2, [1, 0]), 0.5).Holdout.Mean);
        Assert.Equal(1, HoldoutComparison.Current(all, baseline: null, 0).Holdout.Mean);
        Assert.Equal(0, HoldoutComparison.Current(all, new Policy(1, [2]), 0.5).Holdout.Count);
    }

    [Theory]
    [InlineData(0.1, 1000)]
    [InlineData(0, 1000)]
    [InlineData(0.02, 0)]
    public void Episodes_with_no_recorded_share_count_unless_it_has_plainly_changed(double share, long expected)
    {
        HoldoutComparison[] all = [new(HoldoutComparison.Unrecorded, Successes(5400, 9000), Successes(500, 1000))];

        Assert.Equal(expected, HoldoutComparison.Current(all, new Policy(1, [0]), share).Holdout.Count);
    }

    private static WeightedMoments Successes(int successes, int count) => WeightedMoments.Of(new(count, successes, successes));

    private static IEnumerable<(HoldoutGain Gain, double Truth)> Watch(
        int seed, Func<int, double> learner, Func<int, double> baseline, Func<int, double> share)
    {
        var random = new Random(seed);
        HoldoutComparison[] comparisons = [];
        Moments gains = default;
        for (var episode = 0; episode < 5000; episode++)
        {
            var heldOut = random.NextDouble() < share(episode);
            var value = random.NextDouble() < (heldOut ? baseline : learner)(episode) ? 1 : 0;
            comparisons = HoldoutComparison.With(comparisons, baseline: 1, share(episode), heldOut, value);
            gains = gains.With(learner(episode) - baseline(episode));
            if (HoldoutGain.Between(comparisons[0].Learner, comparisons[0].Holdout, 1) is { } gain)
            {
                yield return (gain, gains.Mean);
            }
        }
    }
}
