using Lolipop.Core.Planning;
using Lolipop.Core.Problems;

namespace Lolipop.Core.Oracles;

/// <summary>
/// Scores a model on episodes that it wasn't fitted to: the Brier score of the next state, plus the squared error of the reward.
/// Both are proper scores and, unlike the log-likelihood, finite for a result that the model has never seen.
/// </summary>
internal static class PredictionError
{
    /// <summary>Each episode's error, summed over its steps.</summary>
    /// <param name="problem">The problem.</param>
    /// <param name="episodes">The held-out episodes.</param>
    /// <param name="estimate">The model's MDP for a context.</param>
    /// <param name="rewardScale">The reward error that counts as 1. Infinity ignores rewards.</param>
    public static double[] Of(
        Problem problem, IReadOnlyList<Trajectory> episodes, Func<Context, Mdp> estimate, double rewardScale)
    {
        var errors = new double[episodes.Count];
        foreach (var context in Enumerable.Range(0, episodes.Count).GroupBy(i => episodes[i].Context))
        {
            var mdp = estimate(context.Key);
            foreach (var i in context)
            {
                for (var step = 0; step < episodes[i].Steps.Length; step++)
                {
                    var (state, action, reward) = episodes[i].Steps[step];
                    var pair = mdp.Allowed.Pair(state, action);
                    errors[i] += double.IsNaN(reward) ? 0 : Math.Pow((reward - mdp[step].Reward(pair)) / rewardScale, 2);
                    errors[i] += Brier(mdp[step].Transitions[pair], TrainingSet.NextOf(problem, episodes[i].Steps, step));
                }
            }
        }

        return errors;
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
