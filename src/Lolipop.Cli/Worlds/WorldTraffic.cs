using Lolipop.Client;
using Lolipop.Simulation.Environments;

namespace Lolipop.Cli.Worlds;

/// <summary>Sums over the episodes that the learner decided, of what its policies and the best ones were truly worth.</summary>
internal readonly record struct Score(int Episodes, double Served, double Best)
{
    public static Score operator +(Score a, Score b) => new(a.Episodes + b.Episodes, a.Served + b.Served, a.Best + b.Best);
}

/// <summary>
/// Plays a world's episodes through the SDK, as a real service would. The server sees only contexts and outcomes.
/// </summary>
internal sealed class WorldTraffic(World world, LearnerClient learner, Random random)
{
    /// <summary>The model that made the latest decision.</summary>
    public long ModelVersion { get; private set; }

    public async Task<Score> PlayAsync(int episodes, CancellationToken token)
    {
        var trials = world.Trials(random).Take(episodes).ToList();
        var batch = await learner.SendBatchAsync(starts: trials.Select(world.StartOf), cancellationToken: token);
        var outcomes = new List<EpisodeOutcome>();
        var score = default(Score);
        foreach (var (trial, episode) in trials.Zip(batch.Started.Select(item => item.Value)))
        {
            var policy = world.TableOf(episode.Policy!);
            outcomes.Add(new EpisodeOutcome(episode.Id, [.. trial.Play(policy, random).Select(world.NamesOf)]));
            score += episode.IsHoldout ? default : new Score(1, trial.Value(policy), trial.BestValue);
            ModelVersion = Math.Max(ModelVersion, episode.ModelVersion);
        }

        await learner.SendBatchAsync(outcomes: outcomes, cancellationToken: token);
        return score;
    }
}
