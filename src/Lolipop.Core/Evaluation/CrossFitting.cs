using Lolipop.Core.Input;
using Lolipop.Core.Learning;
using Lolipop.Core.Planning;

namespace Lolipop.Core.Evaluation;

/// <summary>
/// Splits a log into folds, and judges each with a model fitted on the others. So neither the model's values nor a
/// policy planned on it are flattered by the noise in the episodes that judge them.
/// </summary>
internal sealed class CrossFitting(Learner learner, IReadOnlyList<LoggedEpisode> log)
{
    private const int Folds = 5;

    /// <summary>Keeps squares of weights finite. A weight anywhere near it already makes the interval the whole range.</summary>
    private const double LargestWeight = 1e30;

    private readonly Snapshot?[] _models = new Snapshot?[Folds];

    /// <summary>
    /// The steps of every episode that has probabilities, weighed for <paramref name="target"/>, in the log's order.
    /// </summary>
    public List<(LoggedEpisode Episode, WeightedStep[] Steps)> Weigh(TargetPolicy target, CancellationToken cancellation)
    {
        var weighed = new WeightedStep[log.Count][];
        for (var fold = 0; fold < Folds; fold++)
        {
            var judged = Enumerable.Range(0, log.Count).Where(index => index % Folds == fold && !log[index].IsAnecdotal);
            foreach (var alike in judged.GroupBy(index => log[index].Trajectory.Context))
            {
                cancellation.ThrowIfCancellationRequested();
                var mdp = learner.Estimate(Model(fold, cancellation), alike.Key);
                var policy = target(mdp);
                var values = policy.Values(mdp, (step, pair) => mdp[step].Reward(pair));
                foreach (var index in alike)
                {
                    weighed[index] = Weigh(log[index], policy, mdp, values);
                }
            }
        }

        return [.. log.Zip(weighed).Where(pair => !pair.First.IsAnecdotal)];
    }

    private Snapshot Model(int fold, CancellationToken cancellation) =>
        _models[fold] ??= learner.FitOnly(
            [.. log.Where((_, index) => index % Folds != fold).Select(episode => episode.Trajectory)], cancellation);

    private WeightedStep[] Weigh(LoggedEpisode episode, RandomizedPolicy policy, Mdp mdp, double[][] values)
    {
        var weighed = new WeightedStep[episode.Trajectory.Steps.Length];
        var weight = 1.0;
        foreach (var (h, (state, action, reward)) in episode.Trajectory.Steps.Index())
        {
            if (weight > 0 && !policy[h, state].ContainsAnyExcept(0))
            {
                throw new InvalidInputException(
                    $"policy has no allowed action for state {Wording.Quote(learner.Problem.States[state])} at step {h}, "
                    + "where it can lead. Give one.");
            }

            // An action of unknown probability, such as one that overrode the served action, is no evidence for any policy.
            var probability = episode.Probabilities[h];
            weight = double.IsNaN(probability) ? 0 : Math.Min(LargestWeight, weight * policy[h, state][action] / probability);
            var pair = mdp.Allowed.Pair(state, action);
            weighed[h] = new(
                weight, reward, values[h][state], mdp[h].Reward(pair) + mdp[h].Transitions.Expect(pair, values[h + 1]));
        }

        return weighed;
    }
}
