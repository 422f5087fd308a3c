using System.Diagnostics;
using Lolipop.Grains.Contracts;
using Lolipop.Grains.Ids;
using Lolipop.Grains.Journals;

namespace Lolipop.Grains.Shards;

/// <summary>Counts the permits that a shard holds from its coordinator. It starts an episode only with one of them.</summary>
internal sealed class StartPermits(LearnerId learner, ShardLoader loader)
{
    private long _granted;
    private EpisodeLog? _grantedTo;
    private int _reserved;
    private long _renewedAt;

    /// <summary>How many permits the starts that are being held are waiting for.</summary>
    public int Wanted { get; set; }

    public long Free => Granted - InUse;

    public bool IsCurrent => Stopwatch.GetElapsedTime(_renewedAt) < Grant.Lifetime;

    /// <summary>Permits lapse with the log whose report earned them.</summary>
    private long Granted => _grantedTo == loader.Log ? _granted : 0;

    /// <summary>
    /// A start moves from reserved to staged to durable with no gap and no overlap, since the coordinator would grant a permit
    /// that was counted twice.
    /// </summary>
    private long InUse => loader.Log is { State.Totals.Counts: var counts } log
        ? _reserved + log.StagedStarts + counts.Open + (learner.IsJob ? counts.Completed : 0)
        : _reserved;

    /// <summary>What to tell the coordinator now.</summary>
    public PermitClaim TakeClaim()
    {
        var needed = InUse + Wanted;
        var held = Math.Max(InUse, Math.Min(Granted, needed));
        if (learner.IsJob)
        {
            // A job's budget is exact, so its spare permits are given up before the coordinator hears that they are free.
            _granted = held;
        }

        return new PermitClaim(held, (int)(needed - held));
    }

    /// <summary>Takes on the coordinator's answer. Only one that starts asked for renews the permits.</summary>
    public void Accept(long granted, bool renews)
    {
        _granted = granted;
        _grantedTo = loader.Log;
        if (renews)
        {
            _renewedAt = Stopwatch.GetTimestamp();
        }
    }

    public void Reserve(int count) => _reserved += count;

    public void Release(int count) => _reserved -= count;
}
