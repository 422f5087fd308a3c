using System.Diagnostics;
using Lolipop.Grains.Episodes;
using Lolipop.Grains.Scheduling;
using Lolipop.Grains.Shards;
using Lolipop.Grains.Statistics;

namespace Lolipop.Grains.Learners;

/// <summary>
/// What a coordinator knows of its shards. None of it is stored: after a restart it wakes them and they report again.
/// </summary>
internal sealed class ShardRoster
{
    /// <summary>A shard can die between a commit and its report, so one that was busy is asked again for this long.</summary>
    private static readonly TimeSpan Watchfulness = CoordinatorLink.GrantLife * 3;

    private static readonly TimeSpan Patience = TimeSpan.FromSeconds(15);

    private readonly ShardReport?[] _reports = new ShardReport?[EpisodeKey.Shards];
    private readonly long[] _places = new long[EpisodeKey.Shards];
    private readonly LearnerId _learner;
    private readonly IGrainFactory _grains;
    private readonly Rounds _pacedWakes;
    private long? _busyAt;

    public ShardRoster(IGrainFactory grains, LearnerId learner)
    {
        (_grains, _learner) = (grains, learner);
        _pacedWakes = new Rounds(() => Task.WhenAll(WakeAsync(), Task.Delay(TimeSpan.FromMilliseconds(200))));
    }

    public bool IsComplete => Array.IndexOf(_reports, null) < 0;

    public ShardReport[] Reports => [.. _reports.OfType<ShardReport>()];

    public EpisodeCounts Counts { get; private set; }

    public Returns Returns { get; private set; }

    /// <summary>The episodes that have ever become fit to learn from.</summary>
    public long Usable { get; private set; }

    /// <summary>The places that the shards hold, taken or spare.</summary>
    public long Places => _places.Sum();

    /// <summary>Wakes every shard, and completes when each has reported and heard the news.</summary>
    public static Task WakeAsync(IGrainFactory grains, LearnerId learner) =>
        Task.WhenAll(grains.Shards(learner).Select(shard => shard.WakeAsync())).WaitAsync(Patience);

    public Task WakeAsync() => WakeAsync(_grains, _learner);

    public void WakeSoon() => _pacedWakes.Request();

    /// <summary>Takes in a report, unless it is from an activation that another has overtaken.</summary>
    public bool TryRecord(ShardReport report, long held, bool starting)
    {
        var last = _reports[report.Shard];
        if (report.End < last?.End)
        {
            return false;
        }

        _busyAt = starting || report.End > last?.End ? Stopwatch.GetTimestamp() : _busyAt;
        (_reports[report.Shard], _places[report.Shard]) = (report, held);
        (Counts, Returns, Usable) = (default, default, 0);
        foreach (var known in _reports.OfType<ShardReport>())
        {
            (Counts, Returns) = (Counts + known.Counts, Returns + known.Returns);
            Usable += known.Counts.Teaching(_learner.IsJob) - known.Waiting;
        }

        return true;
    }

    /// <summary>Gives a shard more places, and returns how many it then holds.</summary>
    public long Give(int shard, long more) => _places[shard] += more;

    /// <summary>Whether a shard may have work by <paramref name="soon"/> that it wouldn't do if its silo had died.</summary>
    public bool NeedsWaking(DateTimeOffset soon) =>
        !IsComplete || (_busyAt is { } busy && Stopwatch.GetElapsedTime(busy) < Watchfulness)
            || Array.Exists(_reports, report => report!.NextDue <= soon);
}
