using Lolipop.Core.Problems;
using Lolipop.Grains.Episodes;
using Lolipop.Grains.Json;
using Lolipop.Grains.Refusals;

namespace Lolipop.Grains.Shards;

/// <summary>
/// Starts a shard's episodes: reads the requests, finds permits for the new ones, has them decided, and commits them together.
/// </summary>
internal sealed class EpisodeStarter(CoordinatorLink link, StartGate gate, EpisodeDecider decider)
{
    /// <summary>The most that a shard's part of a batch may spend on policy tables.</summary>
    private const int ReplyBytes = 32 << 20;

    private static readonly Refusal TooLarge =
        Refuse.TooLarge("The batch's policies are too large for one reply. Add ?policy=false, or send fewer starts.").Refusal;

    public async Task<Item<StartReply>[]> StartAsync(ShardView view, StartRequest[] requests, bool withPolicy, bool alone)
    {
        var starts = new PendingStart[requests.Length];
        var fresh = new List<PendingStart>(requests.Length);
        var fitting = withPolicy && requests.Length > 1 ? RawJson.PoliciesThatFit(view.Spec.Problem, ReplyBytes) : int.MaxValue;
        for (var i = 0; i < starts.Length; i++)
        {
            var start =
                i < fitting ? PendingStart.Read(view.Spec.Problem, requests[i]) : new(requests[i].Id!) { Fault = TooLarge };
            starts[i] = start;
            if (start.Situation is not null && !view.Log.Holds(start.Key))
            {
                fresh.Add(start);
            }
        }

        var (reserved, backpressure) = await gate.ReserveAsync(fresh.Count, alone);
        try
        {
            // A start that was held gets the model that it waited for.
            var current = await link.ViewAsync();
            await decider.DecideAsync(current, fresh, reserved);

            var replies = new Item<StartReply>[starts.Length];
            for (var i = 0; i < replies.Length; i++)
            {
                replies[i] = await StageAsync(view, starts[i], backpressure, current.Spec.Problem, withPolicy);
                if (starts[i].Decided is not null)
                {
                    gate.Release(1);
                    reserved--;
                }
            }

            await view.Log.CommitAsync();
            return replies;
        }
        finally
        {
            gate.Release(reserved);
        }
    }

    /// <summary>Whoever is first to stage an id wins, and every other start of it gets that decision or a conflict.</summary>
    private static async ValueTask<Item<StartReply>> StageAsync(
        ShardView view, PendingStart start, Refusal? backpressure, Problem problem, bool withPolicy)
    {
        try
        {
            if (start.Context is not null && await view.Log.UpdateAsync(start.Key, held => held ?? start.Decided) is { } episode)
            {
                var serving = EpisodeRules.RequireSameStart(episode, start.Context, start.State, start.Excluded);
                return new(start.Id, StartReply.Of(problem, start.Id, serving, withPolicy), null);
            }

            // With no fault and no backpressure, retention erased the episode between the two looks.
            return new(start.Id, null, start.Fault ?? backpressure ?? Refuse.Unavailable);
        }
        catch (RefusedException refused)
        {
            return new(start.Id, null, refused.Refusal);
        }
    }
}
