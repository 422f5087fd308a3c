using Lolipop.Core.Evaluation;

namespace Lolipop.Core.Tests.Evaluation;

public sealed class EstimatorsTests
{
    /// <summary>
    /// One episode follows the policy for two steps, one leaves it at the second, and one follows it and ends early.
    /// </summary>
    private static readonly WeightedEpisode[] Log =
    [
        new([new(Weight: 2, Reward: 0.1, StateValue: 0.5, ActionValue: 0.5), new(4, 0.6, 0.4, 0.4)]),
        new([new(2, 0.3, 0.5, 0.5), new(0, 0.7, 0.2, 0.9)]),
        new([new(1, 0.4, 0.5, 0.5)]),
    ];

    [Fact]
    public void Importance_sampling_weighs_each_reward_by_the_actions_before_it()
    {
        var estimate = Estimators.ImportanceSampling(Log);

        // The episodes give 2.6, 0.6 and 0.4.
        Assert.Equal(1.2, estimate.Value, 12);
        Assert.Equal(Math.Sqrt((1.96 + 0.36 + 0.64) / 2 / 3), estimate.StandardError, 12);
    }

    [Fact]
    public void An_episode_that_stands_for_several_counts_as_that_many()
    {
        WeightedEpisode[] sampled = [Log[0] with { Frequency = 3 }, Log[1], Log[2]];
        WeightedEpisode[] whole = [Log[0], Log[0], .. Log];

        Assert.Equal(Estimators.ImportanceSampling(whole).Value, Estimators.ImportanceSampling(sampled).Value, 12);
        Assert.Equal(Estimators.SelfNormalized(whole).Value, Estimators.SelfNormalized(sampled).Value, 12);
        Assert.Equal(Estimators.DoublyRobust(whole).Value, Estimators.DoublyRobust(sampled).Value, 12);
    }

    [Fact]
    public void The_self_normalised_form_keeps_the_weight_of_an_episode_that_ended() =>
        Assert.Equal((1.2 / 5) + (2.4 / 5), Estimators.SelfNormalized(Log).Value, 12);

    [Fact]
    public void The_doubly_robust_estimate_corrects_the_model_by_its_weighted_errors() =>
        Assert.Equal(((0.5 - 0.8 + 0.8 + 0.8) + (0.5 - 0.4 + 0.4) + (0.5 - 0.1)) / 3, Estimators.DoublyRobust(Log).Value, 12);
}
