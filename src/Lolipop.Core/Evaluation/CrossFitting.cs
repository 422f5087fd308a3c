using Lolipop.Core.Input;
using Lolipop.Core.Learning;
using Lolipop.Core.Numerics;
using Lolipop.Core.Planning;
using Lolipop.Core.Problems;

namespace Lolipop.Core.Evaluation;

/// <summary>
/// Splits a log into folds, and judges each with a model fitted on the others. So neither the model's values nor a
/// policy planned on it are flattered by the noise in the episodes that judge them.
/// </summary>
internal sealed class CrossFitting(Learner learner, LogTable log, Censoring censoring)
{
    private const int Folds = 5;

    /// <summary>Keeps squares of weights finite. A weight anywhere near it already makes the interval the whole range.</summary>
    private const double LargestWeight = 1e30;

    private readonly Snapshot?[] _models = new Snapshot?[Folds];

    /// <summary>
    /// Every episode that has probabilities and whose offer lets <paramref name="target"/> act, weighed, in the log's order.
    /// </summary>
    public List<WeightedEpisode> Weigh(TargetPolicy target, CancellationToken cancellation)
    {
        var episodes = log.Trajectories;
        var weighed = new List<WeightedEpisode>(episodes.Count);
        for (var fold = 0; fold < Folds; fold++)
        {
            var judged = episodes.Indices.Where(index => index % Folds == fold && !log.IsAnecdotal(index));
            foreach (var inContext in judged.GroupBy(episodes.ContextOf))
            {
                var mdp = learner.Estimate(Model(fold, cancellation), episodes.Contexts[inContext.Key].ToContext());
                foreach (var alike in inContext.GroupBy(log.OfferOf))
                {
                    cancellation.ThrowIfCancellationRequested();
                    Pace.MayPause();
                    if (target(mdp, alike.Key) is { } policy)
                    {
                        var values = policy.Values(mdp, (step, pair) => mdp[step].Reward(pair));
                        weighed.AddRange(alike.Select(index => Weigh(index, policy, mdp, values)));
                    }
                }
            }
        }

        weighed.Sort((first, second) => first.Index.CompareTo(second.Index));
        return weighed;
    }

    private Snapshot Model(int fold, CancellationToken cancellation)
    {
        if (_models[fold] is not { } model)
        {
            var others = log.Trajectories.Indices.Where(index => index % Folds != fold);
            var resampled = Resampling.Repeat(others, log.FrequencyOf, SpecLimits.TrainingEpisodes);
            model = learner.FitOnly(log.Trajectories.Pick(resampled), cancellation);
            _models[fold] = model;
        }

        return model;
    }

    private WeightedEpisode Weigh(int episode, RandomizedPolicy policy, Mdp mdp, double[][] values)
    {
        var steps = log.Trajectories.StepsOf(episode);
        var cutOffIn = log.Trajectories.CutOffIn(episode);
        var weighed = new WeightedStep[steps.Length + (cutOffIn is null ? 0 : 1)];
        var weight = 1.0;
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
            weight = double.IsNaN(probability)
                ? 0
                : Math.Min(LargestWeight, weight * policy[h, state][action] / probability / censoring.ChanceShown(h, state));
            var pair = mdp.Allowed.Pair(state, action);
            weighed[h] = new(
                weight, reward, values[h][state], mdp[h].Reward(pair) + mdp[h].Transitions.Expect(pair, values[h + 1]));
        }

        // Being cut off is like an action that no policy takes.
        if (cutOffIn is { } last)
        {
            weighed[^1] = new(Weight: 0, Reward: 0, values[steps.Length][last], ActionValue: 0);
        }

        return new WeightedEpisode(weighed, log.FrequencyOf(episode), episode);
    }
}
