using System.Text.Json;
using System.Text.Json.Nodes;
using Lolipop.Core.Input;
using Lolipop.Core.Problems;
using Lolipop.Grains.Json;
using Lolipop.Simulation.Environments;

namespace Lolipop.Silo.Tests.Support;

/// <summary>Plays a world against a learner or a job through <c>/batch</c>, and keeps the exact regret.</summary>
internal sealed class Player(World world, Api api, int seed)
{
    private readonly Random _random = new(seed);
    private int _ids;

    public double Regret { get; private set; }

    /// <summary>Asks for <paramref name="size"/> episodes, plays those that it gets, and returns every reply.</summary>
    public async Task<JsonNode[]> PlayAsync(int size, bool withRewards = true)
    {
        var problem = world.Problem;
        var trials = world.Trials(_random).Take(size).ToDictionary(_ => $"{seed}-{_ids++}");
        var start = trials.Select(trial => new
        {
            id = trial.Key,
            context = RawJson.Of(writer => ContextJson.Write(writer, problem, trial.Value.Context)),
            state = problem.States[trial.Value.Start],
        });
        var started = (await api.PostAsync("/batch", new { start }).Ok()).Items("started");
        await api.FinishManyAsync(started.Where(episode => episode["error"] is null), episode =>
        {
            var trial = trials[episode.Text("id")];
            var policy = PolicyJson.Read(problem, new JsonField(JsonSerializer.SerializeToElement(episode["policy"]), "policy"));
            Regret += trial.BestValue - trial.Value(policy);
            return trial.Play(policy, _random).Select(step => new
            {
                state = problem.States[step.State],
                action = problem.Actions[step.Action],
                reward = withRewards ? step.Reward : (double?)null,
            });
        });
        return started;
    }

    /// <summary>Plays a job in batches until it says that it is over, and returns the episodes that it handed out.</summary>
    public async Task<List<JsonNode>> ExploreAsync(int size, bool withRewards = false)
    {
        var episodes = new List<JsonNode>();
        for (var over = false; !over;)
        {
            var replies = await PlayAsync(size, withRewards);
            episodes.AddRange(replies.Where(reply => reply["error"] is null));
            over = replies.Any(reply => reply["error"]?.Text("code") == "job_over");
        }

        return episodes;
    }
}
