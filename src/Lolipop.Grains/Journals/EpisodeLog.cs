using System.Diagnostics;
using Lolipop.Grains.Episodes;
using Lolipop.Grains.Ids;
using Lolipop.Grains.Refusals;
using Lolipop.Grains.Scheduling;
using Lolipop.Grains.Telemetry;
using Lolipop.Storage;

namespace Lolipop.Grains.Journals;

/// <summary>
/// A shard's episodes, changed by group commit. A change is staged at once, so later requests build on it, and nobody may reply
/// from what they saw until <see cref="CommitAsync"/> completes. After one failure the log is broken for good, because what it
/// staged may or may not be stored: the shard loads a new one.
/// </summary>
internal sealed class EpisodeLog
{
    private const int MaxStaged = 100_000;

    private readonly IJournalStore _journals;
    private readonly EntryCache _entries;
    private readonly LearnerMeter _meter;
    private readonly CoalescingWorker _commits;
    private readonly CoalescingWorker _checkpoints;
    private readonly Dictionary<EpisodeKey, Episode> _staged = [];
    private List<JournalBatch> _batches = [];

    public EpisodeLog(ShardState state, IJournalStore journals, EntryCache entries, LearnerMeter meter)
    {
        State = state;
        _journals = journals;
        _entries = entries;
        _meter = meter;
        _commits = new CoalescingWorker(WriteAsync);
        _checkpoints = new CoalescingWorker(state.CheckpointAsync);
    }

    public ShardState State { get; }

    public bool IsBroken { get; private set; }

    /// <summary>The starts that are staged, which the <see cref="ShardState"/> doesn't count yet.</summary>
    public int StagedStarts { get; private set; }

    /// <summary>
    /// Finds an episode and stages what <paramref name="change"/> makes of it, with nothing in between. Returning the same
    /// episode, or null, stages nothing.
    /// </summary>
    public async ValueTask<Episode?> UpdateAsync(EpisodeKey key, Func<Episode?, Episode?> change)
    {
        Episode? current;
        while (!_staged.TryGetValue(key, out current) && State.Index.TryGet(key, out var slot))
        {
            var entry = await _entries.ReadAsync(State.Journal, slot.Position);

            // Another request may have changed the episode during the read.
            if (!_staged.ContainsKey(key) && State.Index.TryGet(key, out var now) && now == slot)
            {
                current = entry is null ? null : JournalBatch.ReadOne(entry, slot.Offset);
                break;
            }
        }

        var changed = change(current);
        if (changed is not null && !ReferenceEquals(changed, current))
        {
            Stage(key, changed);
        }

        return changed;
    }

    public bool Holds(EpisodeKey key) => _staged.ContainsKey(key) || State.Index.TryGet(key, out _);

    /// <summary>Completes once all that is staged is durable, and no other activation is known to have written.</summary>
    public Task CommitAsync() => _commits.NextAsync();

    /// <summary>
    /// Erases the episodes that closed by <paramref name="cutoff"/>, as far as the first one that must be kept.
    /// </summary>
    public async Task EraseOlderAsync(DateTimeOffset cutoff)
    {
        var floor = await State.FindFloorAsync(cutoff);
        if (floor > State.Floor)
        {
            // A store keeps a journal's last entry, so an empty one takes that place.
            _batches.Add(new JournalBatch());
            await CommitAsync();
            await _checkpoints.NextAsync();
        }

        await State.EraseBeforeAsync(floor);
    }

    /// <summary>Stops all writing, and completes when what was under way has ended.</summary>
    public async Task CloseAsync()
    {
        await _commits.Idle;
        IsBroken = true;
        await _checkpoints.Idle;
    }

    private void Stage(EpisodeKey key, Episode episode)
    {
        if (_staged.Count >= MaxStaged)
        {
            throw Refuse.Busy("overloaded", "Too many of this learner's episodes are waiting for storage. Send fewer at once.");
        }

        if (_batches is [] or [.., { IsFull: true }])
        {
            _batches.Add(new JournalBatch());
        }

        _batches[^1].Add(key, episode);
        _staged[key] = episode;
        StagedStarts += episode.IsStart ? 1 : 0;
    }

    private async Task WriteAsync()
    {
        var batches = _batches;
        _batches = [];
        try
        {
            // An append proves that nobody else has written. With nothing to append, a read has to.
            if (IsBroken || (batches is [] && await _journals.ReadAsync(State.Journal, State.End).AnyAsync()))
            {
                throw StaleWriterException.At(State.Journal, State.End);
            }

            foreach (var batch in batches)
            {
                await AppendAsync(batch);
            }
        }
        catch
        {
            IsBroken = true;
            throw;
        }

        if (State.NeedsCheckpoint && _checkpoints.Idle.IsCompleted)
        {
            _checkpoints.Request();
        }
    }

    private async Task AppendAsync(JournalBatch batch)
    {
        var position = State.End;
        var started = Stopwatch.GetTimestamp();
        var end = await _journals.AppendAsync(State.Journal, position, batch.Bytes);
        _meter.Committed(batch.Records.Count, Stopwatch.GetElapsedTime(started));
        State.Apply(position, end, batch.Bytes.Length, batch.Records);
        if (batch.Records.Exists(record => record.Episode.IsOpen))
        {
            _entries.Add(State.Journal, position, batch.Bytes);
        }

        foreach (var (key, episode, _) in batch.Records)
        {
            _meter.Recorded(episode);
            StagedStarts -= episode.IsStart ? 1 : 0;
            if (ReferenceEquals(_staged[key], episode))
            {
                _staged.Remove(key);
            }
        }
    }
}
