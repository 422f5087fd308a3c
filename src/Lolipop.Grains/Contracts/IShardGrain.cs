using Lolipop.Grains.Episodes;
using Lolipop.Grains.Ids;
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

    /// <summary>The episodes without their policies, with null for one that isn't there.</summary>
    [Alias("get-many")]
    Task<EpisodeReply?[]> GetManyAsync(EpisodeKey[] keys);

    /// <summary>The last open episodes before a position of the list that started at or after a tick.</summary>
    [Alias("list-open")]
    Task<ListPosition[]> ListOpenAsync(long from, ListPosition before, int most);

    [Alias("get-outline")]
    Task<JournalSpan[]> GetOutlineAsync();

    /// <summary>Erases an episode from storage, and returns whether there was one.</summary>
    [Alias("erase"), ResponseTimeout("00:10:00")]
    Task<bool> EraseAsync(string id);

    /// <summary>Where the journal ends, which is after every erasure that has been acknowledged.</summary>
    [Alias("get-end")]
    Task<long> GetEndAsync();

    /// <summary>Adds the episodes that are new, unless <paramref name="checkOnly"/>.</summary>
    [Alias("import")]
    Task<ImportResult[]> ImportAsync([Immutable] Episode[] episodes, ImportArrival arrival, bool checkOnly);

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

/// <summary>
/// Where each shard's journal ended when an import arrived. A try that its caller gave up on may outlast the next try, and an
/// erasure after that. So an episode that was erased since counts as a duplicate, and stays erased.
/// </summary>
[GenerateSerializer, Immutable]
[Alias("lolipop.import-arrival")]
internal sealed record ImportArrival(long[] Ends)
{
    /// <summary>The learner may since have been replaced by one with more shards.</summary>
    public long EndOf(int shard) => Ends.ElementAtOrDefault(shard);
}

/// <summary>An id belongs to another shard, because the learner has this many. Nothing was done.</summary>
[GenerateSerializer]
[Alias("lolipop.wrong-shard-exception")]
internal sealed class WrongShardException(int shards) : Exception($"The learner has {shards} shards.")
{
    [Id(0)]
    public int Shards { get; } = shards;
}
