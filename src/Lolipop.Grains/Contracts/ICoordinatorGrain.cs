using System.Text.Json;
using Lolipop.Grains.Ids;

namespace Lolipop.Grains.Contracts;

/// <summary>
/// What the grains of a learner and of a job have in common: each holds a spec, hears from its shards and runs the fits.
/// </summary>
[Alias("lolipop.coordinator-grain"), GrainInterfaceType("lolipop.coordinator-grain")]
internal interface ICoordinatorGrain : IGrainWithStringKey
{
    /// <summary>Creates it or changes its spec. Returns whether it is new.</summary>
    [Alias("put")]
    Task<bool> PutAsync([Immutable] JsonElement spec);

    /// <summary>Erases it. Returns whether there was anything to erase.</summary>
    [Alias("delete"), ResponseTimeout("06:00:00")]
    Task<bool> DeleteAsync();

    /// <summary>
    /// Hears from a shard, which has no report until it has loaded its log. Returns null when there is no such learner.
    /// </summary>
    [Alias("report")]
    Task<Grant?> ReportAsync(ShardReport? report, PermitClaim claim, bool starting);

    /// <summary>The model that serves, or one of the kept versions.</summary>
    [Alias("get-model")]
    Task<ModelRef> GetModelAsync(long? version);

    /// <summary>Fresh reports from every shard, which say what there is to read.</summary>
    [Alias("poll-shards")]
    Task<ShardReport[]> PollShardsAsync();

    /// <summary>Waits a bounded time for the fits that the episodes so far call for.</summary>
    [Alias("catch-up")]
    Task CatchUpAsync();

    /// <summary>Takes on the tenant's quotas as they are now.</summary>
    [Alias("refresh")]
    Task RefreshAsync();
}
