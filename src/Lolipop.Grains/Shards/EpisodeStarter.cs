using Lolipop.Core.Problems;
using Lolipop.Grains.Episodes;
using Lolipop.Grains.Journals;
using Lolipop.Grains.Refusals;
using Lolipop.Grains.Scheduling;

namespace Lolipop.Grains.Shards;

/// <summary>
/// Starts a shard's episodes: reads the requests, finds permits for the new ones, has them decided, and commits them together.
/// </summary>
internal sealed class EpisodeStarter(CoordinatorLink link, StartGate gate, EpisodeDecider decider, GrainSettings settings)
{
    /// <summary>
    /// The most cells of policies that a shard's part of a batch holds in memory. As JSON that is 300 MB or more.
    /// </summary>
    private const int MostReplyCells = 32 << 20;

    private static readonly Refusal TooLarge =
        Refuse.TooLarge("The batch's policies would take gigabytes. Add ?policy=false, or send fewer starts.").Refusal;

    public async Task<Item<StartReply>[]> StartAsync(
        ShardView view, StartRequest[] requests, bool withPolicy, bool alone, CancellationToken cancellation)
    {
        var budget = new DecisionBudget(settings.DecisionTime);
        var starts = Read(view.Spec.Problem, requests, withPolicy);
        var valid = Array.FindAll(starts, start => start.Situation is not null);
        var isHeld = await view.Log.ForEachAsync(valid, start => start.Key, start => view.Log.HoldsAsync(start.Key));
        var fresh = valid.Where((_, i) => !isHeld[i]).ToList();

        var (reserved, backpressure) = await gate.ReserveAsync(fresh.Count, alone, cancellation);
        fresh.RemoveRange(reserved, fresh.Count - reserved);
        try
        {
            // A start that was held gets the model that it waited for.
            var current = await link.ViewAsync();
            for (var staged = 0; staged < fresh.Count;)
            {
                if (staged > 0)
                {
                    await view.Log.CommitAsync();
                }

                var decided = await decider.DecideAsync(current, fresh, staged, budget, cancellation);

                // An episode that nobody heard of would expire, and teach the learner that its actions earn nothing.
                cancellation.ThrowIfCancellationRequested();
                for (; staged < decided; staged++)
                {
                    await StageAsync(view.Log, fresh[staged], current.Spec.Problem, withPolicy);
                    gate.Release(1);
                    reserved--;
                }
            }

            var replies = await view.Log.ForEachAsync(starts, start => start.Key, async start =>
            {
                if (start is { Reply: null, Context: not null })
                {
                    await StageAsync(view.Log, start, current.Spec.Problem, withPolicy);
                }

                // With no fault and no backpressure, retention erased the episode between the two looks.
                var refusal = start.Reply is null ? start.Fault ?? backpressure ?? Refuse.Unavailable : null;
                return new Item<StartReply>(start.Id, start.Reply, refusal);
            });

            await view.Log.CommitAsync();
            return replies;
        }
        finally
        {
            gate.Release(reserved);
        }
    }

    private static PendingStart[] Read(Problem problem, StartRequest[] requests, bool withPolicy)
    {
        var most = withPolicy ? MostReplyCells / (problem.Horizon * problem.States.Count) : int.MaxValue;
        var starts = new PendingStart[requests.Length];
        foreach (var (i, request) in requests.Index())
        {
            starts[i] = i < most ? PendingStart.Read(problem, request) : new(request.Id!) { Fault = TooLarge };
        }

        return starts;
    }

    /// <summary>Whoever is first to stage an id wins, and every other start of it gets that decision or a conflict.</summary>
    private static async ValueTask StageAsync(EpisodeLog log, PendingStart start, Problem problem, bool withPolicy)
    {
        try
        {
            if (await log.UpdateAsync(start.Key, held => held ?? start.Decided) is { } episode)
            {
                var serving = EpisodeRules.RequireSameStart(episode, start.Context!, start.State, start.Filter);
                start.Reply = StartReply.Of(problem, start.Id, serving, withPolicy);
            }
        }
        catch (RefusedException refused)
        {
            start.Fault = refused.Refusal;
        }

        start.Decided = null;
    }
}
