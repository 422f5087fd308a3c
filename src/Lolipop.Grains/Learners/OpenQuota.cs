using Lolipop.Grains.Refusals;
using Lolipop.Grains.Scheduling;
using Lolipop.Grains.Shards;
using Lolipop.Grains.Tenants;

namespace Lolipop.Grains.Learners;

/// <summary>
/// A learner's side of its tenant's quota on open episodes. It tells the tenant its count at most once a second.
/// </summary>
internal sealed class OpenQuota
{
    private readonly Rounds _shares;
    private readonly Rounds _pacedShares;

    public OpenQuota(IGrainFactory grains, LearnerId learner, ShardRoster roster)
    {
        _shares = new Rounds(async () => Allowance = await grains.Tenant(learner.Tenant).ShareAsync(learner, roster.Counts.Open));
        _pacedShares = new Rounds(() => Task.WhenAll(ShareAsync(), Task.Delay(TimeSpan.FromSeconds(1))));
    }

    /// <summary>Null until the tenant has first answered.</summary>
    public Allowance? Allowance { get; private set; }

    /// <summary>The start is held just long enough for the shards to hand back their spare places.</summary>
    public Shortage Shortage => new(
        Refuse.OverQuota(
            "maxOpenEpisodes",
            Allowance!.MaxOpenEpisodes,
            "Report outcomes, shorten episodeTimeout, or ask the operator for more.").Refusal,
        Hold: TimeSpan.FromMilliseconds(400),
        HoldAlone: TimeSpan.FromMilliseconds(400));

    /// <summary>How many more episodes may be open when <paramref name="open"/> are.</summary>
    public long Room(long open) => Math.Max(0, Allowance!.MaxOpenEpisodes - Allowance.OpenElsewhere - open);

    public Task ShareAsync() => _shares.NextAsync();

    public void ShareSoon() => _pacedShares.Request();
}
