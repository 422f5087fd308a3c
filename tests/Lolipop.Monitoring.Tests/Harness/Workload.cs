using Lolipop.Client;
using Lolipop.Testing;
using Lolipop.Testing.Processes;

namespace Lolipop.Monitoring.Tests.Harness;

/// <summary>A two-step problem played through the SDK, in which "email" earns and "wait" costs.</summary>
internal static class Workload
{
    private static readonly string[] States = ["new", "seen"];
    private static readonly string[] Actions = ["wait", "email"];
    private static readonly Dictionary<string, FeatureType> Features = new() { ["plan"] = FeatureType.Category };

    public static object Context { get; } = new { plan = "pro" };

    public static LearnerSpec Learner { get; } = new()
    {
        Horizon = 2,
        States = States,
        Actions = Actions,
        Start = "new",
        Features = Features,
        ReturnRange = [-1, 1],
        Seed = 1,
    };

    public static ExplorationSpec Job(int budget) => new()
    {
        Horizon = 2,
        States = States,
        Actions = Actions,
        Start = "new",
        Features = Features,
        Episodes = budget,
        Seed = 1,
    };

    public static LolipopClient Connect(Uri url, string key) => new(url, key, new() { AttemptTimeout = Eventually.Limit });

    /// <summary>Creates a tenant, and returns an owner's key.</summary>
    public static async Task<string> CreateTenantAsync(Uri url, string name)
    {
        var tenant = Connect(url, ServerProcess.AdminKey).GetTenant(name);
        await tenant.CreateOrUpdateAsync();
        return (await tenant.CreateKeyAsync(KeyRole.Owner)).Key;
    }

    public static async Task<List<Episode>> StartAsync(this EpisodeClient learner, int count)
    {
        var batch = await learner.SendBatchAsync(Enumerable.Range(0, count).Select(_ => new EpisodeStart(Context)));
        return [.. batch.Started.Select(item => item.Value)];
    }

    /// <summary>Reports the episodes' outcomes, and returns the sum of their returns.</summary>
    public static async Task<double> FinishAsync(this EpisodeClient learner, IEnumerable<Episode> episodes)
    {
        var outcomes = episodes.Select(episode => new EpisodeOutcome(episode.Id, [.. States.Select((state, step) =>
        {
            var action = episode.Policy!.ActionAt(step, state);
            return new EpisodeStep(state, action, action == "email" ? 0.5 : -0.25);
        })])).ToList();
        await learner.SendBatchAsync(outcomes: outcomes);
        return outcomes.SelectMany(outcome => outcome.Steps).Sum(step => step.Reward!.Value);
    }

    public static async Task<double> PlayAsync(this EpisodeClient learner, int count) =>
        await learner.FinishAsync(await learner.StartAsync(count));

    /// <summary>Plays one episode at a time, as a job hands out few at once.</summary>
    public static async Task PlaySinglyAsync(this EpisodeClient job, int count)
    {
        for (var i = 0; i < count; i++)
        {
            await job.FinishAsync([await job.StartEpisodeAsync(Context)]);
        }
    }
}
