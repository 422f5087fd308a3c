using Lolipop.Core.Covers;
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
            return new LoggedEpisode(
                "", new(trial.Context, steps), [.. steps.Select(step => 1.0 / world.Problem.Allowed[step.State].Length)]);
        }),
    ];

    /// <summary>What a cold learner logs while it learns, when episodes come in batches of 100.</summary>
    public static List<LoggedEpisode> OfLearner(World world, Learner learner, int episodes, Random random)
    {
        var (log, snapshot) = (new List<LoggedEpisode>(), learner.Initial);
        var covers = new SituationCache<PolicyCover>((model, situation) => learner.Cover(model, situation));
        foreach (var trial in world.Trials(random).Take(episodes))
        {
            if (log.Count % 100 == 0 && learner.EpisodesUntilFit(snapshot, log.Count, own: 0) <= 0)
            {
                snapshot = learner.Fit(snapshot, log.ConvertAll(episode => episode.Trajectory), log.Count);
            }

            var cover = covers.Get(snapshot, Situation.Of(world.Problem, trial.Context, trial.Start));
            var decision = cover.Serve(cover.Pick(random.NextDouble()));
            var steps = trial.Play(decision.Policy, random);
            log.Add(new LoggedEpisode("", new(trial.Context, steps, snapshot.Version), decision.ActionProbabilities(steps)));
        }

        return log;
    }
}
