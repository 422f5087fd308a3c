using Lolipop.Grains.Contracts;
using Lolipop.Grains.Ids;
using Lolipop.Grains.Scheduling;

namespace Lolipop.Grains.Shards;

/// <summary>
/// A shard's one conversation with its learner's or job's grain: it reports its totals, and hears which model to serve and how
/// many episodes it may start. Reports are coalesced.
/// </summary>
internal sealed class CoordinatorLink
{
    private static readonly TimeSpan LongestPause = TimeSpan.FromMilliseconds(250);

    private readonly ShardId _shard;
    private readonly ICoordinatorGrain _coordinator;
    private readonly ShardLoader _loader;
    private readonly StartPermits _permits;
    private readonly CoalescingWorker _reports;
    private readonly CoalescingWorker _pacedReports;
    private Task _laterReport = Task.CompletedTask;
    private TaskCompletionSource? _changed;
    private Grant? _grant;

    public CoordinatorLink(ShardId shard, IGrainFactory grains, ShardLoader loader, StartPermits permits)
    {
        _shard = shard;
        _coordinator = grains.Coordinator(shard.Learner);
        _loader = loader;
        _permits = permits;
        _reports = new CoalescingWorker(ReportAsync);
        _pacedReports = new CoalescingWorker(ReportThenPauseAsync);
    }

    /// <summary>The shard's view, after asking for it if need be.</summary>
    public async ValueTask<ShardView> ViewAsync()
    {
        while (_loader.View is null)
        {
            await RequestGrantAsync();
        }

        return _loader.View;
    }

    /// <summary>Reports now, and completes when the answer is in effect.</summary>
    public Task SyncAsync() => _reports.NextAsync();

    public void SyncSoon() => _pacedReports.Request();

    public void SyncLater()
    {
        if (_laterReport.IsCompleted)
        {
            _laterReport = PauseThenSyncAsync();
        }

        async Task PauseThenSyncAsync()
        {
            await Task.Delay(LongestPause);
            SyncSoon();
        }
    }

    public async Task<Grant> RequestGrantAsync()
    {
        await SyncAsync();
        return _grant ?? throw _shard.Learner.NotFound();
    }

    /// <summary>Waits until it is worth asking for another grant.</summary>
    public Task WaitForChangeAsync()
    {
        if (_grant is null or { Backpressure: null })
        {
            return Task.CompletedTask;
        }

        _changed ??= new TaskCompletionSource(TaskCreationOptions.RunContinuationsAsynchronously);
        return Task.WhenAny(_changed.Task, Task.Delay(LongestPause));
    }

    /// <summary>Wakes the requests that are being held.</summary>
    public void SignalChange()
    {
        _changed?.SetResult();
        _changed = null;
    }

    /// <summary>
    /// Early on each episode may be the one that a fit waits for. Later, fits are thousands apart and reports can be too.
    /// </summary>
    private async Task ReportThenPauseAsync()
    {
        await SyncAsync();
        var pause = Math.Min(LongestPause.TotalMilliseconds, (_loader.Log?.State.Totals.Counts.Started ?? 0) / 100);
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
        var view = _loader.View;
        var starting = _permits.Wanted > 0;
        _grant = await _coordinator.ReportAsync(view?.Report(_shard.Index), _permits.TakeClaim(), starting);
        if (_grant is not { } grant)
        {
            await _loader.CloseAsync();
            return true;
        }

        if (!await _loader.ApplyAsync(grant, view))
        {
            return false;
        }

        _permits.Accept(grant.Permits, renews: starting);
        return true;
    }
}
