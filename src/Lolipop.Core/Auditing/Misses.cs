using Lolipop.Core.Oracles;
using Lolipop.Core.Planning;

namespace Lolipop.Core.Auditing;

/// <summary>By how much one observation beat the model, in reward plus the value of the next state.</summary>
/// <param name="Residual">What it gave, less what was expected.</param>
/// <param name="Expected">What was expected.</param>
/// <param name="Variance">The variance that was expected.</param>
internal readonly record struct Miss(float Residual, float Expected, float Variance);

/// <summary>
/// Measures a training set against its model. One value of each state serves all steps and contexts, so that they compare.
/// </summary>
internal static class Misses
{
    /// <summary>
    /// A miss for each observation, in units of the return range's width. It is NaN for one that shows too little.
    /// </summary>
    public static Miss[] Of(TrainingSet data, IModel model, double[] stateValues, CancellationToken cancellation)
    {
        var (misses, unit) = (new Miss[data.Observations.Length], data.Problem.Returns.Width);
        Hindcast.Visit(data, _ => model, Measure, cancellation);
        return misses;

        void Measure(int index, Forecast forecast, int pair)
        {
            var (_, next, reward) = data.Observations[index];
            var (mean, variance) = forecast.Backup(pair, stateValues);
            var residual = next switch
            {
                Observation.Unseen => (reward - forecast.Reward(pair)) * Slope(forecast, pair, stateValues, variance),
                Outcome.Ended => reward - mean,
                _ => reward + stateValues[next] - mean,
            };
            misses[index] = new Miss((float)(residual / unit), (float)(mean / unit), (float)(variance / unit / unit));
        }
    }

    /// <summary>
    /// The last step shows only its reward, which says this much of reward plus next value. Where it leaves most of that unsaid
    /// the slope is NaN, since such a miss would be smaller than the other steps'.
    /// </summary>
    private static double Slope(Forecast forecast, int pair, double[] stateValues, double totalVariance)
    {
        const double leastExplained = 0.7;
        var covariance = 0.0;
        foreach (var edge in forecast.Transitions[pair])
        {
            covariance += edge.Probability * stateValues[edge.Next] * (edge.Reward - forecast.Reward(pair));
        }

        var variance = forecast.RewardVariance(pair);
        var slope = variance > 0 ? 1 + (covariance / variance) : 1;
        return slope * slope * variance >= leastExplained * totalVariance ? slope : double.NaN;
    }
}
