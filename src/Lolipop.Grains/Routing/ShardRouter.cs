using BitFaster.Caching.Lru;
using Lolipop.Grains.Contracts;
using Lolipop.Grains.Episodes;
using Lolipop.Grains.Ids;
using Lolipop.Grains.Scheduling;
using Lolipop.Grains.Statistics;

namespace Lolipop.Grains.Routing;

/// <summary>Sends each episode to the shard that its id hashes to, and a batch to all of its shards at once.</summary>
internal sealed class ShardRouter(IGrainFactory grains, FitPacer pacer, GrainSettings settings)
{
    /// <summary>With this many items, a batch on every core at once would hold up other requests.</summary>
    private const int LargeBatch = 200;

    /// <summary>Making a grain reference takes several lookups and allocations, which a start shouldn't pay for.</summary>
    private readonly ConcurrentLru<LearnerId, IShardGrain[]> _references = new(capacity: 4096);

    public async Task<StartReply> StartAsync(
        LearnerId learner, StartRequest request, bool withPolicy, CancellationToken cancellation = default)
    {
        request = WithId(request);
        return (await ShardOf(learner, request.Id).StartAsync([request], withPolicy, alone: true, cancellation))[0].Unwrap();
    }

    public async Task<StepReply> StepAsync(LearnerId learner, string id, StepRequest request) =>
        (await ShardOf(learner, id).StepAsync(id, request)).Unwrap();

    public async Task<OutcomeReply> FinishAsync(LearnerId learner, OutcomeRequest request)
    {
        var (outcomes, report) = await ShardOf(learner, request.Id).FinishAsync([request], inBatch: false);
        await pacer.KeepPaceAsync(learner, report is null ? [] : [report], FitPacer.LongestWaitOfOne);
        return outcomes[0].Unwrap();
    }

    public async Task<EpisodeReply> GetAsync(LearnerId learner, string id) => (await ShardOf(learner, id).GetAsync(id)).Unwrap();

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
        var atOnce = leaveRoom && starts.Length + outcomes.Length >= LargeBatch ? CpuSchedulers.HalfTheCores : EpisodeKey.Shards;
        await FinishAsync(id => !startedHere.Contains(id));
        await ScatterAsync(learner, Unanswered(started, _ => true), started, atOnce, (shard, picks) =>
            shard.StartAsync([.. picks.Select(i => starts[i].Unwrap())], withPolicy, alone: false, cancellation));
        await FinishAsync(startedHere.Contains);
        return (started, finished);

        async Task FinishAsync(Func<string, bool> now)
        {
            var reports = new ShardReport?[EpisodeKey.Shards];
            await ScatterAsync(learner, Unanswered(finished, now), finished, atOnce, async (shard, picks) =>
            {
                var (replies, report) = await shard.FinishAsync([.. picks.Select(i => outcomes[i].Unwrap())], inBatch: true);
                if (report is not null)
                {
                    reports[report.Shard] = report;
                }

                return replies;
            });
            await pacer.KeepPaceAsync(learner, [.. reports.OfType<ShardReport>()], FitPacer.LongestWaitOfBatch);
        }
    }

    /// <summary>
    /// Adds the episodes that the learner lacks, unless <paramref name="checkOnly"/>, and says what it found for each.
    /// </summary>
    public async Task<ImportResult[]> ImportAsync(LearnerId learner, IReadOnlyList<Episode> episodes, bool checkOnly)
    {
        // Each gets a tick of its own, which keeps the log's order for a window.
        var results = new ImportResult[episodes.Count];
        var now = settings.Clock.GetUtcNow();
        await ScatterAsync(
            learner,
            Enumerable.Range(0, episodes.Count).Select(i => (i, NameRules.CheckId(episodes[i].Id))),
            results,
            EpisodeKey.Shards,
            (shard, picks) => shard.ImportAsync(
                [.. picks.Select(i => episodes[i] with { StartedAt = now.AddTicks(i), EndsAt = now })], checkOnly));
        return results;
    }

    public async Task<(ReturnHistory History, ActionMix Mix)> GetHistoryAsync(LearnerId learner)
    {
        var history = new ReturnHistory();
        var mix = new ActionMix();
        foreach (var part in await Task.WhenAll(ShardsOf(learner).Select(shard => shard.GetHistoryAsync())))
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
        foreach (var groups in items.GroupBy(item => EpisodeKey.Of(item.Id).Shard, item => item.Index).Chunk(atOnce))
        {
            await Task.WhenAll(groups.Select(async group =>
            {
                int[] picks = [.. group];
                foreach (var (index, result) in picks.Zip(await call(ShardsOf(learner)[group.Key], picks)))
                {
                    results[index] = result;
                }
            }));
        }
    }

    private IShardGrain ShardOf(LearnerId learner, string? id) =>
        ShardsOf(learner)[EpisodeKey.Of(NameRules.CheckId(id)).Shard];

    private IShardGrain[] ShardsOf(LearnerId learner) =>
        _references.GetOrAdd(learner, static (learner, grains) => [.. grains.Shards(learner)], grains);
}
