using Lolipop.Core.Input;
using Lolipop.Core.Learning;
using Lolipop.Core.Numerics;
using Lolipop.Core.Planning;

namespace Lolipop.Core.Evaluation;

/// <summary>
/// Splits a log into folds, and judges each with a model fitted on the others. So neither the model's values nor a
/// policy planned on it are flattered by the noise in the episodes that judge them.
/// </summary>
internal sealed class CrossFitting(Learner learner, LogTable log)
{
    private const int Folds = 5;

    /// <summary>Keeps squares of weights finite. A weight anywhere near it already makes the interval the whole range.</summary>
    private const double LargestWeight = 1e30;

    private readonly Snapshot?[] _models = new Snapshot?[Folds];

    /// <summary>
    /// The steps of every episode that has probabilities, weighed for <paramref name="target"/>, in the log's order.
    /// </summary>
    public List<(int Episode, WeightedStep[] Steps)> Weigh(TargetPolicy target, CancellationToken cancellation)
    {
        var episodes = log.Trajectories;
        var weighed = new WeightedStep[episodes.Count][];
        for (var fold = 0; fold < Folds; fold++)
        {
            var judged = episodes.Indices.Where(index => index % Folds == fold && !log.IsAnecdotal(index));
            foreach (var alike in judged.GroupBy(episodes.ContextOf))
            {
                cancellation.ThrowIfCancellationRequested();
                Pace.MayPause();
                var mdp = learner.Estimate(Model(fold, cancellation), episodes.Contexts[alike.Key].ToContext());
                var policy = target(mdp);
                var values = policy.Values(mdp, (step, pair) => mdp[step].Reward(pair));
                foreach (var index in alike)
                {
                    weighed[index] = Weigh(index, policy, mdp, values);
                }
            }
        }

        return [.. weighed.Index().Where(entry => !log.IsAnecdotal(entry.Index))];
    }

    private Snapshot Model(int fold, CancellationToken cancellation) =>
        _models[fold] ??= learner.FitOnly(
            log.Trajectories.Pick(log.Trajectories.Indices.Where(index => index % Folds != fold)), cancellation);

    private WeightedStep[] Weigh(int episode, RandomizedPolicy policy, Mdp mdp, double[][] values)
    {
        var steps = log.Trajectories.StepsOf(episode);
        var (weighed, weight) = (new WeightedStep[steps.Length], 1.0);
        for (var h = 0; h < steps.Length; h++)
        {
            var (state, action, reward) = steps[h];
            if (weight > 0 && !policy[h, state].ContainsAnyExcept(0))
            {
                throw new InvalidInputException(
                    $"policy has no allowed action for state {Wording.Quote(learner.Problem.States[state])} at step {h}, "
                    + "where it can lead. Give one.");
            }

            // An action of unknown probability, such as one that overrode the served action, is no evidence for any policy.
            var probability = log.ProbabilitiesOf(episode)[h];
            weight = double.IsNaN(probability) ? 0 : Math.Min(LargestWeight, weight * policy[h, state][action] / probability);
            var pair = mdp.Allowed.Pair(state, action);
            weighed[h] = new(
                weight, reward, values[h][state], mdp[h].Reward(pair) + mdp[h].Transitions.Expect(pair, values[h + 1]));
        }

        return weighed;
    }
}
