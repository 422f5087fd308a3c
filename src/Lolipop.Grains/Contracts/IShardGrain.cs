using Lolipop.Grains.Episodes;
using Lolipop.Grains.Statistics;

namespace Lolipop.Grains.Contracts;

/// <summary>
/// The episodes of a learner or job whose ids hash to one shard. Every reply, even a refusal, rests on durable state.
/// </summary>
[Alias("lolipop.shard-grain"), GrainInterfaceType("lolipop.shard-grain")]
internal interface IShardGrain : IGrainWithStringKey
{
    /// <summary>
    /// Starts episodes, all of which have ids. With <c>alone</c>, the caller has no episode in hand that it could report first.
    /// </summary>
    [Alias("start")]
    Task<Item<StartReply>[]> StartAsync(
        [Immutable] StartRequest[] requests, bool withPolicy, bool alone, CancellationToken cancellation);

    [Alias("step")]
    Task<Item<StepReply>> StepAsync(string id, StepRequest request);

    [Alias("finish")]
    Task<FinishReply> FinishAsync([Immutable] OutcomeRequest[] requests, bool inBatch);

    [Alias("get")]
    Task<Item<EpisodeReply>> GetAsync(string id);

    /// <summary>Adds the episodes that are new, unless <paramref name="checkOnly"/>.</summary>
    [Alias("import")]
    Task<ImportResult[]> ImportAsync([Immutable] Episode[] episodes, bool checkOnly);

    [Alias("get-history")]
    Task<(ReturnHistory History, ActionMix Mix)> GetHistoryAsync();

    /// <summary>Expires what is due, and then reports to the coordinator, which also brings its latest news.</summary>
    [Alias("wake")]
    Task WakeAsync();
}

/// <summary>What came of some outcomes, and the shard's report if their caller should now wait for the learner's fits.</summary>
[GenerateSerializer, Immutable]
[Alias("lolipop.finish-reply")]
internal sealed record FinishReply(Item<OutcomeReply>[] Outcomes, ShardReport? Report);
