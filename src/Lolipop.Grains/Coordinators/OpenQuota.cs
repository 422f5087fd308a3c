using Lolipop.Grains.Contracts;
using Lolipop.Grains.Ids;
using Lolipop.Grains.Refusals;
using Lolipop.Grains.Scheduling;

namespace Lolipop.Grains.Coordinators;

/// <summary>
/// A learner's side of its tenant's quota on open episodes. It tells the tenant its count at most once a second.
/// </summary>
internal sealed class OpenQuota
{
    private readonly CoalescingWorker _shares;
    private readonly CoalescingWorker _pacedShares;

    public OpenQuota(IGrainFactory grains, LearnerId learner, ShardRegistry shards)
    {
        _shares =
            new CoalescingWorker(async () => Share = await grains.Tenant(learner.Tenant).ShareAsync(learner, shards.Counts.Open));
        _pacedShares = new CoalescingWorker(() => Task.WhenAll(ShareAsync(), Task.Delay(TimeSpan.FromSeconds(1))));
    }

    /// <summary>Null until the tenant has first answered.</summary>
    public QuotaShare? Share { get; private set; }

    /// <summary>The start is held just long enough for the shards to hand back their spare permits.</summary>
    public Backpressure Backpressure => new(
        Refuse.OverQuota(
            "maxOpenEpisodes",
            Share!.MaxOpenEpisodes,
            "Report outcomes, shorten episodeTimeout, or ask the operator for more.").Refusal,
        Hold: TimeSpan.FromMilliseconds(400),
        HoldAlone: TimeSpan.FromMilliseconds(400));

    /// <summary>How many more episodes may be open when <paramref name="open"/> are.</summary>
    public long Room(long open) => Math.Max(0, Share!.MaxOpenEpisodes - Share.OpenElsewhere - open);

    public Task ShareAsync() => _shares.NextAsync();

    public void ShareSoon() => _pacedShares.Request();
}
