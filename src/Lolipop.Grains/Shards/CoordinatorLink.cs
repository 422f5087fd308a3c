using System.Diagnostics;
using Lolipop.Grains.Journals;
using Lolipop.Grains.Learners;
using Lolipop.Grains.Refusals;
using Lolipop.Grains.Scheduling;

namespace Lolipop.Grains.Shards;

/// <summary>
/// A shard's one conversation with its learner's or job's grain: it reports its totals, and hears which model to serve and how
/// many episodes it may start. Reports are coalesced, and the shard loads its log here whenever it lacks a sound one.
/// </summary>
internal sealed class CoordinatorLink
{
    /// <summary>
    /// How long a grant is good for. A coordinator watches its shards for longer than this after they last asked.
    /// </summary>
    public static readonly TimeSpan GrantLife = TimeSpan.FromSeconds(30);

    public static readonly TimeSpan LongestWaitForFit = TimeSpan.FromMilliseconds(500);

    private static readonly TimeSpan LongestPause = TimeSpan.FromMilliseconds(250);

    private readonly SiloServices _silo;
    private readonly ICoordinatorGrain _coordinator;
    private readonly LearnerId _learner;
    private readonly int _shard;
    private readonly Rounds _reports;
    private readonly Rounds _pacedReports;
    private TaskCompletionSource? _news;
    private Grant? _grant;
    private ShardView? _view;
    private long _places;
    private int _reserved;
    private int _wanted;
    private long _askedAt;

    public CoordinatorLink(SiloServices silo, LearnerId learner, int shard)
    {
        (_silo, _learner, _shard, _coordinator) = (silo, learner, shard, silo.Grains.Coordinator(learner));
        (_reports, _pacedReports) = (new Rounds(ReportAsync), new Rounds(ReportThenPauseAsync));
    }

    /// <summary>The log and model as last heard, or null when the learner doesn't exist or its log must be loaded.</summary>
    public ShardView? View => _view is { Log.IsBroken: false } ? _view : null;

    /// <summary>
    /// The places in use. A start moves from reserved to staged to durable with no gap and no overlap, since the coordinator
    /// would grant a place that was counted twice.
    /// </summary>
    private long Taken => _view?.Log is { Ledger.Tally.Counts: var counts } log
        ? _reserved + log.StagedStarts + counts.Open + (_learner.IsJob ? counts.Completed : 0)
        : _reserved;

    /// <summary>The view, after asking for it if need be.</summary>
    public async ValueTask<ShardView> ViewAsync()
    {
        while (View is null)
        {
            await GrantAsync();
        }

        return View;
    }

    /// <summary>Reports now, and completes when the answer is in effect.</summary>
    public Task SyncAsync() => _reports.NextAsync();

    public void SyncSoon() => _pacedReports.Request();

    /// <summary>
    /// Reserves places for up to <paramref name="count"/> starts, holding on while the shortage is a passing one. The caller
    /// releases each in the same turn as it stages the start, or gives it up.
    /// </summary>
    public async ValueTask<(int Reserved, Refusal? ForTheRest)> ReserveAsync(int count, bool alone)
    {
        if (count == 0 || (_places - Taken >= count && Stopwatch.GetElapsedTime(_askedAt) < GrantLife))
        {
            return (Reserve(count), null);
        }

        _wanted += count;
        try
        {
            for (var since = Stopwatch.GetTimestamp(); ; await NewsAsync())
            {
                var shortage = (await GrantAsync()).Shortage;
                var free = (int)Math.Clamp(_places - Taken, 0, count);
                if (free == count
                    || (shortage is not null && Stopwatch.GetElapsedTime(since) >= (alone ? shortage.HoldAlone : shortage.Hold)))
                {
                    return (Reserve(free), shortage?.Refusal);
                }
            }
        }
        finally
        {
            _wanted -= count;
        }
    }

    public void Release(int reserved) => _reserved -= reserved;

    /// <summary>Reports now, and waits a little if the learner's fits have fallen behind its outcomes.</summary>
    public async Task KeepPaceAsync()
    {
        var since = Stopwatch.GetTimestamp();
        await SyncAsync();
        while (_grant is { IsBehind: true } && Stopwatch.GetElapsedTime(since) < LongestWaitForFit)
        {
            await NewsAsync();
            await SyncAsync();
        }
    }

    /// <summary>Wakes the requests that are being held.</summary>
    public void Announce()
    {
        _news?.SetResult();
        _news = null;
    }

    /// <summary>Gives up the log, and completes when its writes have ended.</summary>
    public Task CloseAsync()
    {
        var log = _view?.Log;
        (_view, _places) = (null, 0);
        return log?.CloseAsync() ?? Task.CompletedTask;
    }

    private async Task<Grant> GrantAsync()
    {
        await SyncAsync();
        return _grant ?? throw _learner.NotFound();
    }

    private int Reserve(int count)
    {
        _reserved += count;
        return count;
    }

    private Task NewsAsync() => _grant is null or { Shortage: null, IsBehind: false }
        ? Task.CompletedTask
        : Task.WhenAny((_news ??= new(TaskCreationOptions.RunContinuationsAsynchronously)).Task, Task.Delay(LongestPause));

    /// <summary>
    /// Early on each episode may be the one that a fit waits for. Later, fits are thousands apart and reports can be too.
    /// </summary>
    private async Task ReportThenPauseAsync()
    {
        await SyncAsync();
        var pause = Math.Min(LongestPause.TotalMilliseconds, (_view?.Log.Ledger.Tally.Counts.Started ?? 0) / 100);
        await Task.Delay((int)pause);
    }

    private async Task ReportAsync()
    {
        // The first answer may call for loading a log, and the coordinator must then hear what is in it.
        while (!await TryReportAsync())
        {
        }
    }

    private async Task<bool> TryReportAsync()
    {
        var (view, needed, asking) = (View, Taken + _wanted, _wanted > 0);
        var held = Math.Max(Taken, Math.Min(_places, needed));

        // A job's budget is exact, so its spare places are given up before the coordinator hears that they are free.
        _places = _learner.IsJob ? held : _places;
        var grant = _grant = await _coordinator.ReportAsync(view?.Report(_shard), new Claim(held, (int)(needed - held)), asking);
        var log = view?.Log;
        if (grant is null || view?.Grant.Model.Folder != grant.Model.Folder)
        {
            await CloseAsync();
            if (grant is null)
            {
                return true;
            }

            var ledger = await Ledger.LoadAsync(_silo, grant.Model.Folder, _shard);
            log = new EpisodeLog(_silo, ledger, _silo.Instruments.For(_learner));
        }

        _view = new ShardView(log!, await _silo.Models.GetAsync(grant.Model), grant);
        if (log!.Ledger.Index.UseDelay(_view.Spec.OutcomeDelay, _silo.Clock.GetUtcNow()) || log != view?.Log)
        {
            return false;
        }

        (_places, _askedAt) = (grant.Places, asking ? Stopwatch.GetTimestamp() : _askedAt);
        return true;
    }
}
