using System.Diagnostics;
using Lolipop.Grains.Contracts;
using Lolipop.Grains.Ids;
using Lolipop.Grains.Scheduling;
using Lolipop.Grains.Statistics;

namespace Lolipop.Grains.Coordinators;

/// <summary>
/// What a coordinator knows of its shards. None of it is stored: after a restart it wakes them and they report again.
/// </summary>
internal sealed class ShardRegistry
{
    /// <summary>A shard can die between a commit and its report, so one that was busy is asked again for this long.</summary>
    private static readonly TimeSpan BusyPeriod = Grant.Lifetime * 3;

    private static readonly TimeSpan WakeTimeout = TimeSpan.FromSeconds(15);

    private readonly ShardReport?[] _reports;
    private readonly long[] _permits;
    private readonly LearnerId _learner;
    private readonly IShardGrain[] _shards;
    private readonly CoalescingWorker _pacedWakes;
    private long? _busyAt;

    public ShardRegistry(IGrainFactory grains, LearnerId learner, int count)
    {
        _reports = new ShardReport?[count];
        _permits = new long[count];
        _shards = [.. grains.Shards(learner, count)];
        _learner = learner;
        _pacedWakes = new CoalescingWorker(() => Task.WhenAll(WakeAsync(), Task.Delay(TimeSpan.FromMilliseconds(200))));
    }

    public int Count => _shards.Length;

    public bool IsComplete => Array.IndexOf(_reports, null) < 0;

    public ShardReport[] Reports => [.. _reports.OfType<ShardReport>()];

    public EpisodeCounts Counts { get; private set; }

    public Returns Returns { get; private set; } = Returns.None;

    /// <summary>The episodes that have ever become fit to learn from.</summary>
    public long Usable { get; private set; }

    /// <summary>The permits that the shards hold, taken or spare.</summary>
    public long Permits => _permits.Sum();

    /// <summary>Wakes every shard, and completes when each has reported and heard the news.</summary>
    public static Task WakeAsync(IEnumerable<IShardGrain> shards) =>
        Task.WhenAll(shards.Select(shard => shard.WakeAsync())).WaitAsync(WakeTimeout);

    public Task WakeAsync() => WakeAsync(_shards);

    public void WakeSoon() => _pacedWakes.Request();

    public Task<JournalSpan[][]> GetOutlinesAsync() => Task.WhenAll(_shards.Select(shard => shard.GetOutlineAsync()));

    /// <summary>Takes in a report, unless it is from an activation that another has overtaken, or past the last shard.</summary>
    public bool TryRecord(ShardReport report, long held, bool starting)
    {
        var last = _reports.ElementAtOrDefault(report.Shard);
        if (report.Shard >= Count || report.End < last?.End)
        {
            return false;
        }

        if (starting || report.End > last?.End)
        {
            _busyAt = Stopwatch.GetTimestamp();
        }

        _reports[report.Shard] = report;
        _permits[report.Shard] = held;
        Counts = default;
        Returns = Returns.None;
        Usable = 0;
        foreach (var known in _reports.OfType<ShardReport>())
        {
            Counts += known.Counts;
            Returns += known.Returns;
            Usable += known.Counts.Teaching(_learner.IsJob) + known.Erased - known.Waiting;
        }

        return true;
    }

    /// <summary>Takes in a report that came by way of a caller, if the shard's own haven't got as far.</summary>
    public void RecordRelayed(ShardReport report)
    {
        if (report.End > _reports[report.Shard]?.End)
        {
            TryRecord(report, _permits[report.Shard], starting: false);
        }
    }

    /// <summary>Drops the reports, which another coordinator may have outdated, and asks for new ones.</summary>
    public void AskAgain()
    {
        Array.Clear(_reports);
        WakeSoon();
    }

    /// <summary>Gives a shard more permits, and returns how many it then holds.</summary>
    public long Give(int shard, long more) => _permits[shard] += more;

    /// <summary>Whether a shard may have work by <paramref name="soon"/> that it wouldn't do if its silo had died.</summary>
    public bool NeedsWaking(DateTimeOffset soon) =>
        !IsComplete || (_busyAt is { } busy && Stopwatch.GetElapsedTime(busy) < BusyPeriod)
            || Array.Exists(_reports, report => report!.NextDue <= soon || report.IsErasing);
}
