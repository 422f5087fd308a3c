using Lolipop.Core.Evaluation;
using Lolipop.Core.Learning;
using Lolipop.Simulation.Agents;
using Lolipop.Simulation.Environments;

namespace Lolipop.Studies.Evaluation;

/// <summary>Logs of a world, with the true probability of every action.</summary>
internal static class SimulatedLog
{
    public static List<LoggedEpisode> Uniform(World world, int episodes, Random random) =>
    [
        .. world.Trials(random).Take(episodes).Select(trial =>
        {
            var steps = trial.Play(UniformAgent.AnyPolicy(world.Problem, random), random);
            return new LoggedEpisode("", new(trial.Context, steps), [.. steps.Select(step => 1.0 / world.Problem.Allowed[step.State].Length)]);
        }),
    ];

    /// <summary>What a cold learner logs while it learns.</summary>
    public static List<LoggedEpisode> OfLearner(World world, Learner learner, int episodes, Random random)
    {
        var agent = new LolipopAgent(learner);
        return [.. world.Trials(random).Take(episodes).Select(trial =>
        {
            var cover = agent.Cover(Situation.Of(world.Problem, trial.Context, trial.Start));
            var decision = cover.Serve(cover.Pick(random.NextDouble()));
            var steps = trial.Play(decision.Policy, random);
            agent.Observe(trial.Context, steps);
            return new LoggedEpisode("", agent.Episodes[^1], decision.ActionProbabilities(steps));
        })];
    }
}
