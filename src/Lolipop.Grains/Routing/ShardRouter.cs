using System.Collections.Concurrent;
using BitFaster.Caching.Lru;
using Lolipop.Core.Specs;
using Lolipop.Grains.Contracts;
using Lolipop.Grains.Episodes;
using Lolipop.Grains.Ids;
using Lolipop.Grains.Refusals;
using Lolipop.Grains.Scheduling;
using Lolipop.Grains.Statistics;

namespace Lolipop.Grains.Routing;

/// <summary>Sends each episode to the shard that its id hashes to, and a batch to all of its shards at once.</summary>
internal sealed class ShardRouter(IGrainFactory grains, FitPacer pacer, GrainSettings settings)
{
    /// <summary>With this many items, a batch on every core at once would hold up other requests.</summary>
    private const int LargeBatch = 200;

    /// <summary>
    /// Making a grain reference takes several lookups and allocations, which a start shouldn't pay for. How many shards there are
    /// is a guess, which a shard corrects.
    /// </summary>
    private readonly ConcurrentLru<LearnerId, IShardGrain[]> _references = new(capacity: 4096);

    public async Task<StartReply> StartAsync(
        LearnerId learner, StartRequest request, bool withPolicy, CancellationToken cancellation = default)
    {
        request = WithId(request);
        var replies = await CallAsync(
            learner, request.Id, shard => shard.StartAsync([request], withPolicy, alone: true, cancellation));
        return replies[0].Unwrap();
    }

    public async Task<StepReply> StepAsync(LearnerId learner, string id, StepRequest request) =>
        (await CallAsync(learner, id, shard => shard.StepAsync(id, request))).Unwrap();

    public async Task<OutcomeReply> FinishAsync(LearnerId learner, OutcomeRequest request)
    {
        var (outcomes, report) = await CallAsync(learner, request.Id, shard => shard.FinishAsync([request], inBatch: false));
        await pacer.KeepPaceAsync(learner, report is null ? [] : [report], FitPacer.LongestWaitOfOne);
        return outcomes[0].Unwrap();
    }

    public async Task<EpisodeReply> GetAsync(LearnerId learner, string id) =>
        (await CallAsync(learner, id, shard => shard.GetAsync(id))).Unwrap();

    public async Task EraseAsync(LearnerId learner, string id)
    {
        if (!await CallAsync(learner, id, shard => shard.EraseAsync(id)))
        {
            throw new RefusedException(EpisodeRules.Unknown(id));
        }
    }

    /// <summary>
    /// Outcomes go first, since they free the permits that starts may need. Those of episodes that this same batch starts go
    /// last. With <paramref name="leaveRoom"/>, a large batch keeps to half of the cores.
    /// </summary>
    public async Task<(Item<StartReply>[] Started, Item<OutcomeReply>[] Outcomes)> BatchAsync(
        LearnerId learner,
        Item<StartRequest>[] starts,
        Item<OutcomeRequest>[] outcomes,
        bool withPolicy,
        bool leaveRoom = false,
        CancellationToken cancellation = default)
    {
        if (!Array.Exists(starts, start => start.Value is not null)
            && !Array.Exists(outcomes, outcome => outcome.Value is not null))
        {
            // Even a batch with nothing to do finds out whether its learner exists.
            await ShardsOf(learner)[0].FinishAsync([], inBatch: false);
        }

        starts = Array.ConvertAll(starts, start => start.Value is null ? start : new(null, WithId(start.Value), null));
        var started = Screen<StartRequest, StartReply>(starts, start => start.Id);
        var finished = Screen<OutcomeRequest, OutcomeReply>(outcomes, outcome => outcome.Id);
        var startedHere = outcomes is [] ? [] : started.Select(start => start.Id).ToHashSet();
        var atOnce = leaveRoom && starts.Length + outcomes.Length >= LargeBatch ? CpuSchedulers.HalfTheCores : int.MaxValue;
        await FinishAsync(id => !startedHere.Contains(id));
        await ScatterAsync(learner, Unanswered(started, _ => true), started, atOnce, (shard, picks) =>
            shard.StartAsync([.. picks.Select(i => starts[i].Unwrap())], withPolicy, alone: false, cancellation));
        await FinishAsync(startedHere.Contains);
        return (started, finished);

        async Task FinishAsync(Func<string, bool> now)
        {
            var reports = new ConcurrentQueue<ShardReport>();
            await ScatterAsync(learner, Unanswered(finished, now), finished, atOnce, async (shard, picks) =>
            {
                var (replies, report) = await shard.FinishAsync([.. picks.Select(i => outcomes[i].Unwrap())], inBatch: true);
                if (report is not null)
                {
                    reports.Enqueue(report);
                }

                return replies;
            });
            await pacer.KeepPaceAsync(learner, [.. reports], FitPacer.LongestWaitOfBatch);
        }
    }

    public async Task<ImportArrival> BeginImportAsync(LearnerId learner, int shards) =>
        new(await Task.WhenAll(grains.Shards(learner, shards).Select(shard => shard.GetEndAsync())));

    /// <summary>
    /// Adds the episodes that the learner lacks, unless <paramref name="checkOnly"/>, and says what it found for each.
    /// </summary>
    public async Task<ImportResult[]> ImportAsync(
        LearnerId learner, IReadOnlyList<Episode> episodes, ImportArrival arrival, bool checkOnly)
    {
        // Each gets a tick of its own, which keeps the log's order for a window.
        var results = new ImportResult[episodes.Count];
        var now = settings.Clock.GetUtcNow();
        await ScatterAsync(
            learner,
            Enumerable.Range(0, episodes.Count).Select(i => (i, NameRules.CheckId(episodes[i].Id))),
            results,
            atOnce: int.MaxValue,
            (shard, picks) => shard.ImportAsync(
                [.. picks.Select(i => episodes[i] with { StartedAt = now.AddTicks(i), EndsAt = now })], arrival, checkOnly));
        return results;
    }

    public async Task<(ReturnHistory History, ActionMix Mix)> GetHistoryAsync(LearnerId learner, int shards)
    {
        var history = new ReturnHistory();
        var mix = new ActionMix();
        foreach (var part in await Task.WhenAll(grains.Shards(learner, shards).Select(shard => shard.GetHistoryAsync())))
        {
            history.Add(part.History);
            mix.Add(part.Mix);
        }

        return (history, mix);
    }

    private static StartRequest WithId(StartRequest request) =>
        request.Id is null ? request with { Id = Guid.NewGuid().ToString("N") } : request;

    /// <summary>The replies as far as they are known without a shard: the refusals, and the ids of the rest.</summary>
    private static Item<TReply>[] Screen<TRequest, TReply>(Item<TRequest>[] requests, Func<TRequest, string?> idOf)
        where TRequest : class
        where TReply : class =>
        Array.ConvertAll(requests, request => request.Value is null
            ? new Item<TReply>(request.Id, null, request.Error)
            : new Item<TReply>(idOf(request.Value), null, NameRules.FaultInId(idOf(request.Value))));

    private static IEnumerable<(int Index, string Id)> Unanswered<T>(Item<T>[] replies, Func<string, bool> now)
        where T : class =>
        replies.Index()
            .Where(reply => reply.Item is { Value: null, Error: null } && now(reply.Item.Id!))
            .Select(reply => (reply.Index, reply.Item.Id!));

    /// <summary>Calls each shard with the indices of its items, so many shards at once, and puts the results in place.</summary>
    private async Task ScatterAsync<T>(
        LearnerId learner,
        IEnumerable<(int Index, string Id)> items,
        T[] results,
        int atOnce,
        Func<IShardGrain, int[], Task<T[]>> call)
    {
        var shards = ShardsOf(learner);
        foreach (var groups in items.GroupBy(item => EpisodeKey.Of(item.Id).ShardOf(shards.Length)).Chunk(atOnce))
        {
            await Task.WhenAll(groups.Select(async group =>
            {
                int[] picks = [.. group.Select(item => item.Index)];
                try
                {
                    foreach (var (index, result) in picks.Zip(await call(shards[group.Key], picks)))
                    {
                        results[index] = result;
                    }
                }
                catch (WrongShardException wrong)
                {
                    Correct(learner, wrong);
                    await ScatterAsync(learner, group, results, atOnce, call);
                }
            }));
        }
    }

    private async Task<T> CallAsync<T>(LearnerId learner, string? id, Func<IShardGrain, Task<T>> call)
    {
        var key = EpisodeKey.Of(NameRules.CheckId(id));
        while (true)
        {
            try
            {
                var shards = ShardsOf(learner);
                return await call(shards[key.ShardOf(shards.Length)]);
            }
            catch (WrongShardException wrong)
            {
                Correct(learner, wrong);
            }
        }
    }

    private void Correct(LearnerId learner, WrongShardException wrong) =>
        _references.AddOrUpdate(learner, [.. grains.Shards(learner, wrong.Shards)]);

    private IShardGrain[] ShardsOf(LearnerId learner) => _references.GetOrAdd(
        learner, static (learner, grains) => [.. grains.Shards(learner, LearnerSpec.DefaultShards)], grains);
}
