using Lolipop.Core.Specs;
using Lolipop.Grains.Episodes;
using Lolipop.Grains.Ids;
using Lolipop.Grains.Indexes;
using Lolipop.Grains.Scheduling;
using Lolipop.Grains.Statistics;
using Lolipop.Storage;

namespace Lolipop.Grains.Journals;

/// <summary>
/// The work that goes back over a log's past, one piece at a time while commits go on: retention, erasing an episode, and
/// counting again after a change of spec.
/// </summary>
internal sealed class LogRevisions(EpisodeLog log, CheckpointFolder checkpoints, IJournalStore journals, EntryCache entries)
{
    private readonly ShardState _state = log.State;
    private readonly RetentionScan _retention = new(journals, log.State);
    private readonly RecordBlanker _blanker = new(journals, entries, log.State);
    private readonly AsyncLock _turns = new();
    private Task _blanking = Task.CompletedTask;
    private long _trimmed;

    /// <summary>Completes, never faulting, when no entry is being rewritten.</summary>
    public Task Idle => Task.WhenAny(_blanking);

    /// <summary>Erases the episodes that closed by a time, as far as the first one that must be kept.</summary>
    public async Task EraseOlderAsync(DateTimeOffset cutoff)
    {
        using var turn = await TakeTurnAsync();
        var floor = await _retention.FindFloorAsync(cutoff, log.CommittedEnd);
        if (floor > _state.Floor)
        {
            // This also appends an entry, which matters because a store keeps a journal's last.
            await log.CheckpointAsync();
            await checkpoints.WriteFloorAsync(floor);
            _state.RaiseFloor(floor);
        }

        if (floor > _trimmed)
        {
            await journals.TrimAsync(_state.Journal, floor);
            _trimmed = floor;
        }
    }

    /// <summary>Erases an episode, and completes when its bytes are gone. Returns whether there was one.</summary>
    public async Task<bool> EraseAsync(EpisodeKey key)
    {
        using var turn = await TakeTurnAsync();
        var found = await log.StageErasureAsync(key);
        await log.CommitAsync();
        await BlankErasedAsync();
        return found;
    }

    /// <summary>Finishes the erasures that were cut short.</summary>
    public async Task ResumeAsync() => (await TakeTurnAsync()).Dispose();

    /// <summary>Takes on a spec's <c>outcomeDelay</c> and <c>ignore</c>, and returns whether either was new.</summary>
    public async Task<bool> AdoptAsync(LearnerSpec spec, DateTimeOffset now)
    {
        var ranges = TimeRange.Union(spec.Ignore);
        var delayIsNew = spec.OutcomeDelay != _state.Waiting.Delay;
        var ignoreIsNew = !ranges.SequenceEqual(_state.Totals.Ignored.Select(period => period.Starts));
        if (delayIsNew)
        {
            await UseDelayAsync(spec.OutcomeDelay, now);
        }

        if (ignoreIsNew)
        {
            await IgnoreAsync(ranges);
        }

        return delayIsNew || ignoreIsNew;
    }

    private async Task UseDelayAsync(TimeSpan delay, DateTimeOffset now)
    {
        if (delay == TimeSpan.Zero)
        {
            _state.Waiting = DelayQueue.WithoutDelay();
            return;
        }

        var ticks = Math.Min((now - delay).UtcTicks, (_state.Open.FirstOverdueStart(now) ?? long.MaxValue) - 1);
        var queue = new DelayQueue(delay, new DateTimeOffset(ticks, TimeSpan.Zero));
        await RecountAsync(
            [TimeRange.Always with { From = queue.OldEnough }],
            episode => queue.Add(episode, _state.InJob),
            () => _state.Waiting = queue);
    }

    /// <summary>A period that was ignored already keeps its sums, since retention may have erased its episodes.</summary>
    private Task IgnoreAsync(TimeRange[] ranges)
    {
        var kept = Array.FindAll(_state.Totals.Ignored, period => ranges.Contains(period.Starts));
        var added = ranges.Except(kept.Select(period => period.Starts)).Select(range => new IgnoredPeriod(range)).ToArray();
        return RecountAsync(
            Array.ConvertAll(added, period => period.Starts),
            episode => Array.ForEach(added, period => period.Add(episode)),
            () => _state.Totals.Ignored = [.. kept.Concat(added).OrderBy(period => period.Starts.From)]);
    }

    /// <summary>Counts each closed episode that may have started in the ranges, and finishes before another can close.</summary>
    private async Task RecountAsync(TimeRange[] ranges, Action<Episode> count, Action finish)
    {
        using var turn = await TakeTurnAsync();
        var spans = _state.Outline.StretchesOver(ranges);
        _state.Observer = count;
        try
        {
            foreach (var span in spans)
            {
                await foreach (var entry in journals.ReadAsync(_state.Journal, Math.Max(span.Position, _state.Floor), span.End))
                {
                    JournalBatch.ReadClosed(entry.Bytes, _state.Floor).ToList().ForEach(count);
                }

                _state.Bytes += span.Bytes;
            }

            finish();
        }
        finally
        {
            _state.Observer = null;
        }
    }

    private async Task<AsyncLock.Releaser> TakeTurnAsync()
    {
        var turn = await _turns.LockAsync();
        try
        {
            await BlankErasedAsync();
            return turn;
        }
        catch
        {
            turn.Dispose();
            throw;
        }
    }

    private async Task BlankErasedAsync()
    {
        while (_state.Erasures is [var erasure, ..])
        {
            if (await _blanker.FindAsync(erasure) is [_, ..] records)
            {
                // Blank records can't be counted again, so a checkpoint must have counted them.
                await log.CheckpointAsync();
                await log.EndSegmentAsync(erasure.Last.Position);
                _blanking = _blanker.BlankAsync(records);
                await _blanking;
            }

            _retention.Forget(erasure.Key);
            _state.Erasures.RemoveAt(0);
        }
    }
}
