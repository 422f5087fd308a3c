using Lolipop.Core.Covers;
using Lolipop.Core.Learning;
using Lolipop.Core.Problems;
using Lolipop.Grains.Ids;

namespace Lolipop.Grains.Contracts;

/// <summary>
/// Caches the policy covers of the contexts that hash to one bucket. Buckets keep activations bounded when every context is new.
/// </summary>
[Alias("lolipop.context-grain"), GrainInterfaceType("lolipop.context-grain")]
internal interface IContextGrain : IGrainWithStringKey
{
    const int FewestBuckets = 16;

    /// <summary>A learner with many shards has two buckets for each.</summary>
    static int BucketOf(Situation situation, int shards) => (int)(situation.Hash % (uint)Math.Max(FewestBuckets, 2 * shards));

    [Alias("decide")]
    Task<DecisionReply> DecideAsync(DecisionRequest request, CancellationToken cancellation = default);
}

/// <summary>An episode in need of a policy: its id, and the runtime of its <see cref="Situation"/>.</summary>
[GenerateSerializer, Immutable]
[Alias("lolipop.decision-request")]
internal sealed record DecisionRequest(ModelRef Model, string EpisodeId, Context Context, int? Start, int[] Excluded);

/// <summary>A decision, and the time that its cover took, or null when that was already there.</summary>
[GenerateSerializer, Immutable]
[Alias("lolipop.decision-reply")]
internal sealed record DecisionReply(Decision Decision, TimeSpan? CoverTime);
