using Lolipop.Core.Learning;
using Lolipop.Core.Problems;

namespace Lolipop.Simulation.Agents;

/// <summary>Follows the estimated best policy, but takes a random action at each step with probability ε.</summary>
internal sealed class EpsilonGreedyAgent(Learner learner, double epsilon) : Agent(learner)
{
    private readonly SituationCache<Policy> _best = new((snapshot, situation) => learner.Best(snapshot, situation).Policy);

    public override Policy Choose(Situation situation, Random random)
    {
        var best = _best.Get(Snapshot, situation);
        return Policy.From(best.Horizon, best.States, (step, state) =>
            random.NextDouble() < epsilon ? UniformAgent.AnyAction(Learner.Problem, state, random) : best[step, state]);
    }
}
