using System.Diagnostics;
using System.Diagnostics.CodeAnalysis;
using System.IO.Hashing;
using System.Runtime.InteropServices;
using Lolipop.Core.Specs;
using Lolipop.Grains.Contracts;
using Lolipop.Grains.Fitting;
using Lolipop.Grains.Ids;
using Lolipop.Grains.Models;
using Lolipop.Grains.Persistence;
using Lolipop.Grains.Refusals;
using Lolipop.Grains.Scheduling;
using Lolipop.Grains.Telemetry;
using Microsoft.Extensions.Logging;

namespace Lolipop.Grains.Coordinators;

/// <summary>
/// Runs one learner's fits, one at a time and off its turn, so a burst of episodes causes one fit and not a queue of them. A
/// failed fit is retried with a growing pause, while decisions go on from the old version.
/// </summary>
[SuppressMessage("Design", "CA1001", Justification = "The token source has no timer, so it holds nothing.")]
internal sealed partial class Trainer(
    LearnerFolder folder,
    ShardRegistry shards,
    DurableState<LearnerState> stored,
    ModelStore models,
    TrainingReader reader,
    CpuSchedulers cpu,
    LearnerMeter meter,
    GrainSettings settings,
    ILogger<Trainer> logger)
{
    private const int FailuresThatEndAJob = 3;
    private const int FewEpisodes = 4;

    private static readonly TimeSpan FirstPause = TimeSpan.FromMilliseconds(250);
    private static readonly TimeSpan LongestPause = TimeSpan.FromMinutes(5);

    /// <summary>Bounds how long learning stays stopped once storage is back.</summary>
    private static readonly TimeSpan LongestPauseForStorage = TimeSpan.FromSeconds(30);

    private readonly CancellationTokenSource _stop = new();
    private long[] _cursors = new long[shards.Count];
    private string? _spec;
    private (long Version, long Count) _strays;
    private int _failures;

    /// <summary>The failures that storage or the cluster isn't to blame for.</summary>
    private int _faults;
    private long _retryAt;
    private Task _running = Task.CompletedTask;
    private Task _storing = Task.CompletedTask;
    private Task _announcing = Task.CompletedTask;

    /// <summary>Why the last fit failed, or null when it didn't.</summary>
    public string? Error { get; private set; }

    public bool IsDue(LearnerView view)
    {
        var usable = shards.Usable;
        var (learner, snapshot) = view.Latest;

        // Only reading the journals tells which episodes are the segment's own. Until then, all but the known strays may be.
        var own = usable - snapshot.Episodes - (_strays.Version == snapshot.Version ? _strays.Count : 0);
        return view.State.End is null && shards.IsComplete
            && (learner.EpisodesUntilFit(snapshot, usable, own) <= 0 || IsOutdated(view));
    }

    /// <summary>Whether a fit is running while a young learner has an eighth more episodes than its model has seen.</summary>
    public bool IsBehind(LearnerView view) =>
        !_running.IsCompleted
        && view.Latest.Snapshot.Episodes is < Grant.YoungEpisodes and var seen
        && shards.Usable - seen > Math.Max(FewEpisodes, seen / 8);

    public void FitIfDue(LearnerView view)
    {
        if (_running.IsCompleted && IsDue(view) && (view.State.Spec != _spec || Stopwatch.GetTimestamp() >= _retryAt))
        {
            _running = FitWhileDueAsync(view);
        }
    }

    /// <summary>Completes when no fit is running and the shards have heard of the last one, or after the time given.</summary>
    public async Task CatchUpAsync(TimeSpan longestWait)
    {
        // Neither a slow fit nor a shard that is out of reach is the caller's failure.
        await Task.WhenAny(WaitAsync().WaitAsync(longestWait));

        async Task WaitAsync()
        {
            await _running;
            await _announcing;
        }
    }

    /// <summary>Cancels the fit, and completes when it can no longer write.</summary>
    public Task StopAsync()
    {
        _stop.Cancel();
        reader.Forget(folder);
        return Task.WhenAny(_storing);
    }

    [LoggerMessage(LogLevel.Warning, "A fit of {Tenant}/{Learner} failed. Decisions go on from the last model.")]
    private static partial void LogFailure(ILogger logger, Exception exception, string tenant, string learner);

    /// <summary>Whether the newest model ignored other periods than the spec does. A paper segment can't end early.</summary>
    private static bool IsOutdated(LearnerView view) =>
        view.Latest.Learner.Spec is { Tuning: not TuningKind.Paper } spec
        && view.State.Latest is { } latest
        && latest.Ignored != IgnoredBy(spec);

    private static long IgnoredBy(LearnerSpec spec) => spec.Ignore.Count == 0
        ? 0
        : (long)XxHash3.HashToUInt64(MemoryMarshal.AsBytes<long>(
            [.. TimeRange.Union(spec.Ignore).SelectMany(period => (long[])[period.From.UtcTicks, period.To.UtcTicks])]));

    private async Task FitWhileDueAsync(LearnerView view)
    {
        // A fit is no part of the request that happened to make it due.
        await Task.Yield();
        Activity.Current = null;
        try
        {
            while (IsDue(view))
            {
                await FitAsync(view);
                var state = RequireOwn(await stored.ReadAsync());
                var latest = await models.GetAsync(state.RefTo(folder.Learner, state.Latest));
                view = view with { State = state, Latest = latest };
            }

            Error = null;
            _failures = 0;
            _faults = 0;
        }
        catch (Exception exception)
        {
            if (!_stop.IsCancellationRequested)
            {
                RetryLaterAsync(exception).Ignore();
            }
        }
    }

    private async Task FitAsync(LearnerView view)
    {
        if (view.State.Spec != _spec)
        {
            // A wider window reaches back past the cursors.
            _spec = view.State.Spec;
            _cursors = new long[shards.Count];
        }

        using var trace = meter.Trace("fit");
        var request = new FitRequest(view.Latest, shards.Reports, _cursors, shards.Usable, IsOutdated(view));
        if (request.NeedsOutlines)
        {
            request = request with { Outlines = await shards.GetOutlinesAsync() };
        }

        var started = Stopwatch.GetTimestamp();
        var result = await cpu.RunFitAsync(
            folder.Learner.Tenant, Math.Min(request.Usable, request.Most), () => request.Run(reader, _stop.Token));
        _stop.Token.ThrowIfCancellationRequested();
        if (result is FitResult.Fitted fitted)
        {
            var duration = Stopwatch.GetElapsedTime(started);
            _storing = StoreAsync(view, fitted);
            await _storing;
            _cursors = fitted.Cursors;
            meter.Fitted(duration);

            // A shard that misses this hears with its next report.
            _announcing = shards.WakeAsync();
            _announcing.Ignore();
        }
        else
        {
            var snapshot = request.Model.Snapshot;
            _strays = (snapshot.Version, request.Usable - snapshot.Episodes - ((FitResult.TooEarly)result).Own);
        }
    }

    private async Task StoreAsync(LearnerView view, FitResult.Fitted fitted)
    {
        var snapshot = fitted.Snapshot;
        var model = new StoredModel(
            await models.WriteAsync(folder, "models", fitted.Bytes),
            new ModelInfo(
                snapshot.Version,
                settings.Clock.GetUtcNow(),
                snapshot.TrainedOn,
                snapshot.Segment.Epoch,
                snapshot.Segment.Layer,
                snapshot.Description),
            IgnoredBy(view.Latest.Learner.Spec));
        var end = fitted.JobResult is { } result
            ? new JobEnd(JobPhase.Done, await models.WriteAsync(folder, "results", result.ToBytes()), result.EstimatedError)
            : null;
        models.Keep(view.State.RefTo(folder.Learner, model), new Model(view.Latest.Learner, snapshot));

        var before = view.State;
        var after = await stored.UpdateAsync(state =>
        {
            before = RequireOwn(state);
            var follows = before.End is null && before.Latest == view.State.Latest;
            return follows ? before.With(model) with { End = end } : before;
        });
        foreach (var dropped in before.Models.Except(after!.Models))
        {
            models.DeleteAsync(folder, dropped.Snapshot).Ignore();
        }
    }

    private async Task RetryLaterAsync(Exception exception)
    {
        var learner = folder.Learner;
        var transient = Refuse.IsTransient(exception);
        LogFailure(logger, exception, learner.Tenant, learner.Name);
        meter.FitFailed();
        Error = transient ? "Storage didn't answer." : exception.Message;
        _faults += transient ? 0 : 1;
        _failures++;

        // The jitter keeps learners that were throttled together from coming back together.
        var longest = transient ? LongestPauseForStorage : LongestPause;
        var seconds = Math.Min(longest.TotalSeconds, FirstPause.TotalSeconds * Math.Pow(2, transient ? _failures : _faults));
        var pause = TimeSpan.FromSeconds(seconds * (1 - (Random.Shared.NextDouble() / 4)));
        _retryAt = Stopwatch.GetTimestamp() + (long)(pause.TotalSeconds * Stopwatch.Frequency);
        if (learner.IsJob && _faults >= FailuresThatEndAJob)
        {
            var failed = new JobEnd(JobPhase.Failed, Failure: Error);
            await stored.UpdateAsync(state => RequireOwn(state) is { End: null } running ? running with { End = failed } : state);
        }
        else
        {
            await Task.Delay(pause * 1.1, _stop.Token);
        }

        // The shards' reports bring the next attempt, or the shards hear that the job has failed.
        shards.WakeSoon();
    }

    /// <summary>The state, as long as it is still this incarnation's.</summary>
    private LearnerState RequireOwn(LearnerState? state) =>
        state is { Erasing: false } && state.Incarnation == folder.Incarnation
            ? state
            : throw new OperationCanceledException();
}
