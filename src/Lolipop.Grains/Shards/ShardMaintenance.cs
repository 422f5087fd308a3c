using System.Diagnostics;
using Lolipop.Grains.Contracts;
using Lolipop.Grains.Ids;
using Lolipop.Grains.Journals;
using Lolipop.Grains.Scheduling;

namespace Lolipop.Grains.Shards;

/// <summary>
/// A shard's work that time brings, not a request: expiry, <c>outcomeDelay</c>, retention, and an erasure that was cut
/// short. It sets one alarm, for the next thing due, so an idle shard costs nothing.
/// </summary>
internal sealed class ShardMaintenance(ShardId shard, IGrainFactory grains, GrainSettings settings)
{
    /// <summary>Keeps one turn of maintenance short. The alarm brings the next turn.</summary>
    private const int MostExpiredAtOnce = 10_000;

    private const int ExpiredPerCommit = 512;

    /// <summary>Status requests wait for a turn, so on slow storage it ends early.</summary>
    private static readonly TimeSpan LongestTurn = TimeSpan.FromSeconds(3);

    private static readonly TimeSpan ShortestAlarm = TimeSpan.FromMilliseconds(200);
    private static readonly TimeSpan LongestAlarm = TimeSpan.FromDays(1);
    private static readonly TimeSpan LongestErasurePeriod = TimeSpan.FromMinutes(10);

    private readonly TimeProvider _clock = settings.Clock;
    private ITimer? _alarm;
    private DateTimeOffset _alarmAt = DateTimeOffset.MaxValue;
    private DateTimeOffset _erasedAt;
    private Task _erasing = Task.CompletedTask;
    private bool _stopped;

    /// <summary>Does what is due, and returns whether that changed anything that the coordinator should hear.</summary>
    public async Task<bool> RunDueAsync(ShardView view)
    {
        var now = _clock.GetUtcNow();
        var state = view.Log.State;
        var overdue = state.Open.Overdue(now, MostExpiredAtOnce);
        var oldEnough = state.Waiting.OldEnough;
        var started = Stopwatch.GetTimestamp();
        foreach (var keys in overdue.Chunk(ExpiredPerCommit).TakeWhile(_ => Stopwatch.GetElapsedTime(started) < LongestTurn))
        {
            await view.Log.ForEachAsync(
                keys, key => key, key => view.Log.UpdateAsync(key, episode => view.Rules.ExpireIfDue(episode, now)));
            await view.Log.CommitAsync();
        }

        state.Age(now);
        view.Log.CheckpointIfDue();
        EraseInBackground(view, now);
        _alarmAt = DateTimeOffset.MaxValue;
        return overdue.Length > 0 || state.Waiting.OldEnough != oldEnough;
    }

    public void SetAlarm(ShardView view)
    {
        if (view.Log.State.NextDue is { } due && due < _alarmAt && !_stopped)
        {
            _alarmAt = due;
            var wait = TimeSpan.FromTicks(Math.Clamp((due - _clock.GetUtcNow()).Ticks, ShortestAlarm.Ticks, LongestAlarm.Ticks));
            _alarm?.Dispose();

            // The alarm mustn't carry along the trace of whichever request set it.
            using (ExecutionContext.SuppressFlow())
            {
                _alarm = _clock.CreateTimer(_ => Wake(), null, wait, Timeout.InfiniteTimeSpan);
            }
        }
    }

    public void Stop()
    {
        _stopped = true;
        _alarm?.Dispose();
    }

    private void Wake() => grains.Shard(shard.Learner, shard.Index).WakeAsync().Ignore();

    private void EraseInBackground(ShardView view, DateTimeOffset now)
    {
        if (view.Log.State.Erasures.Count > 0 && _erasing.IsCompleted)
        {
            _erasing = view.Log.Revisions.ResumeAsync();
            _erasing.Ignore();
        }
        else if (view.Grant.Retention is { } retention && _erasing.IsCompleted
            && now - _erasedAt >= TimeSpan.FromTicks(Math.Min(retention.Ticks / 10, LongestErasurePeriod.Ticks)))
        {
            _erasedAt = now;
            _erasing = view.Log.Revisions.EraseOlderAsync(now - retention);
            _erasing.Ignore();
        }
    }
}
