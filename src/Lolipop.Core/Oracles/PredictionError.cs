using Lolipop.Core.Planning;

namespace Lolipop.Core.Oracles;

/// <summary>
/// Scores a model on episodes that it wasn't fitted to: the Brier score of the next state, plus the squared error of the reward.
/// Both are proper scores and, unlike the log-likelihood, finite for a result that the model has never seen.
/// </summary>
internal static class PredictionError
{
    /// <summary>The error of each observation.</summary>
    /// <param name="heldOut">The observations.</param>
    /// <param name="modelOfLayer">The models to score.</param>
    /// <param name="rewardScale">The reward error that counts as 1. Infinity ignores rewards.</param>
    /// <param name="cancellation">Stops the work.</param>
    public static double[] Of(
        TrainingSet heldOut, Func<int, IModel?> modelOfLayer, double rewardScale, CancellationToken cancellation)
    {
        var errors = new double[heldOut.Observations.Length];
        Hindcast.Visit(heldOut, modelOfLayer, Score, cancellation);
        return errors;

        void Score(int index, Forecast forecast, int pair)
        {
            var (_, next, reward) = heldOut.Observations[index];
            var miss = double.IsNaN(reward) ? 0 : (reward - forecast.Reward(pair)) / rewardScale;
            errors[index] = (miss * miss) + Brier(forecast.Transitions[pair], next);
        }
    }

    // Halved, so that being sure and wrong costs 1.
    private static double Brier(ReadOnlySpan<Edge> edges, int next)
    {
        var (ended, squares, right) = (1.0, 0.0, 0.0);
        foreach (var edge in edges)
        {
            ended -= edge.Probability;
            squares += edge.Probability * edge.Probability;
            right += edge.Next == next ? edge.Probability : 0;
        }

        return next == Observation.Unseen
            ? 0
            : (1 + squares + (ended * ended) - (2 * (next == Outcome.Ended ? ended : right))) / 2;
    }
}
