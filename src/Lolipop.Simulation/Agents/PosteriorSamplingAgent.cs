using Lolipop.Core.Learning;
using Lolipop.Core.Planning;
using Lolipop.Core.Problems;
using MathNet.Numerics.Distributions;

namespace Lolipop.Simulation.Agents;

/// <summary>
/// PSRL (Osband, Russo and Van Roy, 2013): each episode follows the best policy of an MDP drawn from the posterior, which is
/// Dirichlet for transitions and Gaussian for mean rewards, with the oracle's evidence as the count.
/// </summary>
internal sealed class PosteriorSamplingAgent(Learner learner, double priorCount) : Agent(learner)
{
    private readonly SituationCache<Mdp> _estimates = new((snapshot, situation) => learner.Estimate(snapshot, situation.Context));

    public override Policy Choose(Situation situation, Random random)
    {
        var estimate = _estimates.Get(Snapshot, situation);
        var layers = new Forecast[estimate.Horizon];
        for (var step = 0; step < layers.Length; step++)
        {
            layers[step] = step > 0 && estimate[step] == estimate[0]
                ? layers[0]
                : Sample(estimate[step], estimate.Allowed, random);
        }

        return Planner.Solve(new Mdp(estimate.Allowed, layers), (ulong)random.Next()).Greedy;
    }

    private Forecast Sample(Forecast estimate, ActionSets allowed, Random random)
    {
        var (sampled, nothing, outcomes) = (new Forecast(allowed), new double[allowed.States], new List<Outcome>());
        for (var state = 0; state < allowed.States; state++)
        {
            foreach (var action in allowed[state])
            {
                var pair = allowed.Pair(state, action);
                var (evidence, (mean, variance)) = (estimate.Evidence(pair), estimate.Backup(pair, nothing));
                var width = Learner.Problem.Returns.Width;
                var spread =
                    Math.Sqrt((variance + (priorCount * width * width / (evidence.Rewards + 1))) / (evidence.Rewards + 1));
                var reward = Normal.Sample(random, mean, spread);

                // The prior's count goes to one state, or to the ending, drawn uniformly.
                var ended = 1.0;
                outcomes.Clear();
                outcomes.Add(new Outcome(random.Next(allowed.States + 1) - 1, reward, Weight(priorCount)));
                foreach (var edge in estimate.Transitions[pair])
                {
                    ended -= edge.Probability;
                    outcomes.Add(new Outcome(edge.Next, reward, Weight(edge.Probability * evidence.Transitions)));
                }

                outcomes.Add(new Outcome(Outcome.Ended, reward, Weight(ended * evidence.Transitions)));
                var total = outcomes.Sum(outcome => outcome.Probability);
                sampled.Set(
                    state,
                    action,
                    [.. outcomes.Select(outcome => outcome with { Probability = outcome.Probability / total })],
                    evidence);
            }
        }

        return sampled;

        double Weight(double count) => count > 1e-9 ? Gamma.Sample(random, count, 1) + 1e-300 : 0;
    }
}
