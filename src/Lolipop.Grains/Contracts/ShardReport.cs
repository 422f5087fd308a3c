using Lolipop.Grains.Ids;
using Lolipop.Grains.Refusals;
using Lolipop.Grains.Statistics;

namespace Lolipop.Grains.Contracts;

/// <summary>
/// A shard's durable state in absolute terms, so that a report that is lost or repeated does no harm. <c>Waiting</c> counts the
/// closed episodes that started after <c>OldEnough</c>, which <c>outcomeDelay</c> still holds back.
/// </summary>
[GenerateSerializer, Immutable]
[Alias("lolipop.shard-report")]
internal sealed record ShardReport(
    LearnerFolder Folder,
    int Shard,
    long Floor,
    long End,
    EpisodeCounts Counts,
    Returns Returns,
    DateTimeOffset OldEnough,
    int Waiting,
    DateTimeOffset? NextDue)
{
    /// <summary>How many episodes that fits could use have been erased.</summary>
    [Id(0)]
    public long Erased { get; init; }

    /// <summary>Whether the journal may still hold the records of an erased episode.</summary>
    [Id(1)]
    public bool IsErasing { get; init; }

    /// <summary>The <see cref="Grant.Term"/> in which the shard loaded its log.</summary>
    [Id(2)]
    public Guid? Term { get; init; }
}

/// <summary>
/// A shard's claim on the limited number of permits: open episodes under a quota, and a job's budget. It holds <c>Held</c>
/// permits, taken or spare, and asks for <c>Wanted</c> more.
/// </summary>
[GenerateSerializer, Immutable]
[Alias("lolipop.permit-claim")]
internal readonly record struct PermitClaim(long Held, int Wanted);

/// <summary>
/// The coordinator's answer: the model to serve, how many permits the shard may fill, and why that is fewer than it asked.
/// </summary>
[GenerateSerializer, Immutable]
[Alias("lolipop.grant")]
internal sealed record Grant(ModelRef Model, TimeSpan? Retention, long Permits, Backpressure? Backpressure)
{
    /// <summary>Past this many episodes, a model that is a few fits late costs next to nothing.</summary>
    public const int YoungEpisodes = 25_000;

    /// <summary>How long a grant is good for. A coordinator watches its shards for longer than this after they ask.</summary>
    public static readonly TimeSpan Lifetime = TimeSpan.FromSeconds(30);

    /// <summary>Whether outcomes are outrunning a young learner's fits.</summary>
    [Id(0)]
    public bool IsBehind { get; init; }

    /// <summary>Changes whenever another coordinator takes over a job's budget. The shard must then load its log again.</summary>
    [Id(1)]
    public Guid? Term { get; init; }
}

/// <summary>Why a start has no permit, and how long it is worth holding: in any request, and in one that is alone.</summary>
[GenerateSerializer, Immutable]
[Alias("lolipop.backpressure")]
internal sealed record Backpressure(Refusal Refusal, TimeSpan Hold = default, TimeSpan HoldAlone = default);
