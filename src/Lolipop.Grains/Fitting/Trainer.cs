using System.Diagnostics;
using System.Diagnostics.CodeAnalysis;
using Lolipop.Grains.Episodes;
using Lolipop.Grains.Learners;
using Lolipop.Grains.Models;
using Lolipop.Grains.Persistence;
using Lolipop.Grains.Refusals;
using Microsoft.Extensions.Logging;

namespace Lolipop.Grains.Fitting;

/// <summary>
/// Runs one learner's fits, one at a time and off its turn, so a burst of episodes causes one fit and not a queue of them. A
/// failed fit is retried with a growing pause, while decisions go on from the old version.
/// </summary>
[SuppressMessage("Design", "CA1001", Justification = "The token source has no timer, so it holds nothing.")]
internal sealed partial class Trainer(SiloServices silo, Coordination parts, Durable<LearnerState> stored)
{
    /// <summary>Past this many episodes, a model that is a few fits late costs next to nothing.</summary>
    public const int YoungEpisodes = 5000;

    private const int FailuresThatEndAJob = 3;

    private static readonly TimeSpan FirstPause = TimeSpan.FromMilliseconds(250);
    private static readonly TimeSpan LongestPause = TimeSpan.FromMinutes(5);

    private readonly CancellationTokenSource _stop = new();
    private long[] _cursors = new long[EpisodeKey.Shards];
    private string? _spec;
    private (long Version, long Count) _strays;
    private int _faults;
    private long _retryAt;
    private Task _storing = Task.CompletedTask;

    /// <summary>Completes when no fit is running.</summary>
    public Task Idle { get; private set; } = Task.CompletedTask;

    /// <summary>Why the last fit failed, or null when it didn't.</summary>
    public string? Error { get; private set; }

    public bool IsDue(Standing standing)
    {
        var (usable, (learner, snapshot)) = (parts.Roster.Usable, standing.Latest);

        // Only reading the journals tells which episodes are the segment's own. Until then, all but the known strays may be.
        var own = usable - snapshot.Episodes - (_strays.Version == snapshot.Version ? _strays.Count : 0);
        return standing.State.End is null && parts.Roster.IsComplete && learner.EpisodesUntilFit(snapshot, usable, own) <= 0;
    }

    /// <summary>Whether a fit is running while a young learner has an eighth more episodes than its model has seen.</summary>
    public bool IsBehind(Standing standing) =>
        !Idle.IsCompleted
        && standing.Latest.Snapshot.Episodes is < YoungEpisodes and var seen
        && parts.Roster.Usable - seen > seen / 8;

    public void FitIfDue(Standing standing)
    {
        if (Idle.IsCompleted && IsDue(standing) && (standing.State.Spec != _spec || Stopwatch.GetTimestamp() >= _retryAt))
        {
            Idle = FitWhileDueAsync(standing);
        }
    }

    /// <summary>Cancels the fit, and completes when it can no longer write.</summary>
    public Task StopAsync()
    {
        _stop.Cancel();
        return Task.WhenAny(_storing);
    }

    [LoggerMessage(LogLevel.Warning, "A fit of {Tenant}/{Learner} failed. Decisions go on from the last model.")]
    private static partial void LogFailure(ILogger logger, Exception exception, string tenant, string learner);

    private async Task FitWhileDueAsync(Standing standing)
    {
        // A fit is no part of the request that happened to make it due.
        await Task.Yield();
        Activity.Current = null;
        try
        {
            while (IsDue(standing))
            {
                await FitAsync(standing);
                var state = Own(await stored.ReadAsync());
                standing = new Standing(state, await silo.Models.GetAsync(parts.Name(state, state.Latest)), parts);
            }

            (Error, _faults) = (null, 0);
        }
        catch (Exception exception)
        {
            if (!_stop.IsCancellationRequested)
            {
                RetryLaterAsync(exception).Ignore();
            }
        }
    }

    private async Task FitAsync(Standing standing)
    {
        if (standing.State.Spec != _spec)
        {
            // A wider window reaches back past the cursors.
            (_spec, _cursors) = (standing.State.Spec, new long[EpisodeKey.Shards]);
        }

        using var trace = parts.Meter.Trace("fit");
        var order = new FitOrder(standing.Latest, parts.Roster.Reports, _cursors, parts.Roster.Usable);
        var started = Stopwatch.GetTimestamp();
        var result = await silo.Cpu.RunFitAsync(
            parts.Folder.Learner.Tenant, Math.Min(order.Usable, order.Most), () => order.Run(silo.Journals, _stop.Token));
        _stop.Token.ThrowIfCancellationRequested();
        if (result is FitResult.Fitted fitted)
        {
            var duration = Stopwatch.GetElapsedTime(started);
            await (_storing = StoreAsync(standing, fitted));
            _cursors = fitted.Cursors;
            parts.Meter.Fitted(duration);

            // A shard that misses this hears with its next report.
            parts.Roster.WakeAsync().Ignore();
        }
        else
        {
            var snapshot = order.Model.Snapshot;
            _strays = (snapshot.Version, order.Usable - snapshot.Episodes - ((FitResult.TooEarly)result).Own);
        }
    }

    private async Task StoreAsync(Standing standing, FitResult.Fitted fitted)
    {
        var (folder, snapshot) = (parts.Folder, fitted.Snapshot);
        var model = new StoredModel(
            await silo.Models.WriteAsync(folder, "models", fitted.Bytes),
            new ModelInfo(
                snapshot.Version,
                silo.Clock.GetUtcNow(),
                snapshot.TrainedOn,
                snapshot.Segment.Epoch,
                snapshot.Segment.Layer,
                snapshot.Description));
        var end = fitted.JobResult is { } result
            ? new JobEnd(JobPhase.Done, await silo.Models.WriteAsync(folder, "results", result.ToBytes()), result.EstimatedError)
            : null;
        silo.Models.Keep(parts.Name(standing.State, model), new Model(standing.Latest.Learner, snapshot));

        var before = standing.State;
        var after = await stored.UpdateAsync(state =>
            (before = Own(state)) is { End: null } && before.Latest == standing.State.Latest
                ? before.With(model) with { End = end }
                : before);
        foreach (var dropped in before.Models.Except(after!.Models))
        {
            silo.Models.DeleteAsync(folder, dropped.Snapshot).Ignore();
        }
    }

    private async Task RetryLaterAsync(Exception exception)
    {
        var (learner, transient) = (parts.Folder.Learner, Refuse.IsTransient(exception));
        LogFailure(silo.Logger, exception, learner.Tenant, learner.Name);
        parts.Meter.FitFailed();
        Error = transient ? "Storage didn't answer." : exception.Message;
        _faults += transient ? 0 : 1;
        var pause = TimeSpan.FromSeconds(
            transient ? 1 : Math.Min(LongestPause.TotalSeconds, FirstPause.TotalSeconds * Math.Pow(2, _faults)));
        _retryAt = Stopwatch.GetTimestamp() + (long)(pause.TotalSeconds * Stopwatch.Frequency);
        if (learner.IsJob && _faults >= FailuresThatEndAJob)
        {
            var failed = new JobEnd(JobPhase.Failed, Failure: Error);
            await stored.UpdateAsync(state => Own(state) is { End: null } running ? running with { End = failed } : state);
        }
        else
        {
            await Task.Delay(pause * 1.1, _stop.Token);
        }

        // The shards' reports bring the next attempt, or the shards hear that the job has failed.
        parts.Roster.WakeSoon();
    }

    /// <summary>The state, as long as it is still this incarnation's.</summary>
    private LearnerState Own(LearnerState? state) =>
        state is { Erasing: false } && state.Incarnation == parts.Folder.Incarnation
            ? state
            : throw new OperationCanceledException();
}
