using Lolipop.Core.Learning;
using Lolipop.Core.Planning;
using Lolipop.Core.Problems;

namespace Lolipop.Simulation.Agents;

/// <summary>
/// UCBVI (Azar, Osband and Munos, 2017) with the bonus scale·(1/(H√n) + 1/n). When <paramref name="myopic"/>, it ignores
/// what follows an action, as a one-step bandit used at each step does.
/// </summary>
internal sealed class UpperBoundAgent(Learner learner, double scale, bool myopic) : Agent(learner)
{
    private readonly SituationCache<Policy> _policies = new(
        (snapshot, situation) => Solve(learner, snapshot, situation, scale, myopic));

    public override Policy Choose(Situation situation, Random random) => _policies.Get(Snapshot, situation);

    private static Policy Solve(Learner learner, Snapshot snapshot, Situation situation, double scale, bool myopic)
    {
        var (mdp, returns) = (learner.Estimate(snapshot, situation.Context), learner.Problem.Returns);
        var ceiling = Math.Max(0, returns.High);
        return Planner.Solve(mdp, UpperBound, situation.Hash + (ulong)snapshot.Version).Greedy;

        double UpperBound(int step, int pair, ReadOnlySpan<double> next)
        {
            var count = mdp[step].Evidence(pair).Rewards;
            var bonus = scale * returns.Width * ((1 / (mdp.Horizon * Math.Sqrt(count))) + (1 / count));
            return Math.Min(ceiling, mdp[step].Reward(pair) + bonus + (myopic ? 0 : mdp[step].Transitions.Expect(pair, next)));
        }
    }
}
