namespace Lolipop.Core.Evaluation;

/// <summary>An estimate of a mean, with its standard error.</summary>
internal readonly record struct PointEstimate(double Value, double StandardError)
{
    /// <summary>The mean of a quantity over the episodes that a log's stand for.</summary>
    public static PointEstimate MeanOf(IReadOnlyList<WeightedEpisode> episodes, Func<WeightedEpisode, double> quantity) =>
        MeanOf(episodes, episodes.Select(quantity));

    /// <inheritdoc cref="MeanOf(IReadOnlyList{WeightedEpisode}, Func{WeightedEpisode, double})"/>
    public static PointEstimate MeanOf(IReadOnlyList<WeightedEpisode> episodes, IEnumerable<double> values)
    {
        var moments = episodes.Zip(values)
            .Aggregate(default(WeightedMoments), (sofar, entry) => sofar.With(entry.Second, entry.First.Frequency));
        var besselsCorrection = (double)moments.Count / Math.Max(1, moments.Count - 1);
        return new(moments.Mean, Math.Sqrt(besselsCorrection * moments.Scatter) / moments.Weight);
    }
}

/// <summary>Off-policy estimators of a policy's mean return.</summary>
internal static class Estimators
{
    /// <summary>Per-decision importance sampling: the mean of Σ wₕ·rₕ.</summary>
    public static PointEstimate ImportanceSampling(IReadOnlyList<WeightedEpisode> episodes) =>
        PointEstimate.MeanOf(episodes, episode => episode.Steps.Sum(step => step.Weight * step.Reward));

    /// <summary>
    /// Σₕ mean(wₕ·rₕ)/mean(wₕ), with a standard error by the delta method.
    /// An episode that has ended keeps its weight and earns nothing.
    /// </summary>
    public static PointEstimate SelfNormalized(IReadOnlyList<WeightedEpisode> episodes)
    {
        static WeightedStep At(WeightedStep[] steps, int step) =>
            step < steps.Length ? steps[step] : steps[^1] with { Reward = 0 };

        var value = 0.0;
        var influence = new double[episodes.Count];
        var longest = episodes.Max(episode => episode.Steps.Length);
        for (var h = 0; h < longest; h++)
        {
            var layer = episodes.Select(episode => At(episode.Steps, h));
            var weight = PointEstimate.MeanOf(episodes, layer.Select(step => step.Weight)).Value;
            if (weight == 0)
            {
                break;
            }

            var reward = PointEstimate.MeanOf(episodes, layer.Select(step => step.Weight * step.Reward)).Value / weight;
            value += reward;
            foreach (var (episode, step) in layer.Index())
            {
                influence[episode] += step.Weight * (step.Reward - reward) / weight;
            }
        }

        return PointEstimate.MeanOf(episodes, influence) with { Value = value };
    }

    /// <summary>The doubly robust estimate: the mean of Σ wₕ₋₁·V(sₕ) + wₕ·(rₕ − Q(sₕ, aₕ)), where w₋₁ is 1.</summary>
    public static PointEstimate DoublyRobust(IReadOnlyList<WeightedEpisode> episodes) =>
        PointEstimate.MeanOf(episodes, Corrected);

    /// <summary>The direct method: the mean of V(s₀), which is only as good as the model.</summary>
    public static double Direct(IReadOnlyList<WeightedEpisode> episodes) =>
        PointEstimate.MeanOf(episodes, episode => episode.Steps[0].StateValue).Value;

    private static double Corrected(WeightedEpisode episode)
    {
        var total = 0.0;
        var earlierWeight = 1.0;
        foreach (var step in episode.Steps)
        {
            total += (earlierWeight * step.StateValue) + (step.Weight * (step.Reward - step.ActionValue));
            earlierWeight = step.Weight;
        }

        return total;
    }
}
