namespace Lolipop.Core.Evaluation;

/// <summary>An estimate of a mean, with its standard error.</summary>
internal readonly record struct PointEstimate(double Value, double StandardError)
{
    public static PointEstimate MeanOf(IEnumerable<double> sample)
    {
        var moments = sample.Aggregate(default(Moments), (sofar, value) => sofar.With(value));
        return new(moments.Mean, Math.Sqrt(moments.Scatter / Math.Max(1, moments.Count - 1) / moments.Count));
    }
}

/// <summary>Off-policy estimators of a policy's mean return. Each episode has at least one step.</summary>
internal static class Estimators
{
    /// <summary>Per-decision importance sampling: the mean of Σ wₕ·rₕ.</summary>
    public static PointEstimate ImportanceSampling(IReadOnlyList<WeightedStep[]> episodes) =>
        PointEstimate.MeanOf(episodes.Select(steps => steps.Sum(step => step.Weight * step.Reward)));

    /// <summary>
    /// Σₕ mean(wₕ·rₕ)/mean(wₕ), with a standard error by the delta method.
    /// An episode that has ended keeps its weight and earns nothing.
    /// </summary>
    public static PointEstimate SelfNormalized(IReadOnlyList<WeightedStep[]> episodes)
    {
        static WeightedStep At(WeightedStep[] steps, int step) =>
            step < steps.Length ? steps[step] : steps[^1] with { Reward = 0 };

        var value = 0.0;
        var influence = new double[episodes.Count];
        var longest = episodes.Max(steps => steps.Length);
        for (var h = 0; h < longest; h++)
        {
            var layer = episodes.Select(steps => At(steps, h));
            var weight = layer.Average(step => step.Weight);
            if (weight == 0)
            {
                break;
            }

            var reward = layer.Average(step => step.Weight * step.Reward) / weight;
            value += reward;
            foreach (var (episode, step) in layer.Index())
            {
                influence[episode] += step.Weight * (step.Reward - reward) / weight;
            }
        }

        return PointEstimate.MeanOf(influence) with { Value = value };
    }

    /// <summary>The doubly robust estimate: the mean of Σ wₕ₋₁·V(sₕ) + wₕ·(rₕ − Q(sₕ, aₕ)), where w₋₁ is 1.</summary>
    public static PointEstimate DoublyRobust(IReadOnlyList<WeightedStep[]> episodes) =>
        PointEstimate.MeanOf(episodes.Select(Corrected));

    private static double Corrected(WeightedStep[] steps)
    {
        double total = 0, earlierWeight = 1;
        foreach (var step in steps)
        {
            total += (earlierWeight * step.StateValue) + (step.Weight * (step.Reward - step.ActionValue));
            earlierWeight = step.Weight;
        }

        return total;
    }
}
