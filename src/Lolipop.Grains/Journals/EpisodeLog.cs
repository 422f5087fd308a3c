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
    private readonly EpisodeReader _reader;
    private readonly RetentionScan _retention;
    private readonly LearnerMeter _meter;
    private readonly CoalescingWorker _commits;
    private readonly CoalescingWorker _checkpoints;
    private readonly Dictionary<EpisodeKey, StoredEpisode> _staged = [];
    private List<JournalBatch> _batches = [];

    /// <summary>Where the journal ends once the commit under way is done.</summary>
    private long _takenEnd;
    private long _committedEnd;

    public EpisodeLog(ShardState state, IJournalStore journals, EntryCache entries, LearnerMeter meter)
    {
        State = state;
        _journals = journals;
        _entries = entries;
        _reader = new EpisodeReader(entries, state);
        _retention = new RetentionScan(journals, state);
        _meter = meter;
        _takenEnd = state.End;
        _committedEnd = state.End;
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
        _staged.TryGetValue(key, out var current);
        while (current is null && State.Index.TryGet(key, out var latest))
        {
            var read = await _reader.ReadAsync(new(latest.Position, latest.Offset));

            // Another request may have changed the episode during the read.
            if (!_staged.TryGetValue(key, out current) && State.Index.TryGet(key, out var now) && now == latest)
            {
                current = read;
                break;
            }
        }

        var changed = change(current?.Episode);
        if (changed is not null && !ReferenceEquals(changed, current?.Episode))
        {
            Stage(key, current, changed);
        }

        return changed;
    }

    public async ValueTask<bool> HoldsAsync(EpisodeKey key) =>
        _staged.ContainsKey(key)
        || (State.Index.TryGet(key, out _) && (State.Floor == 0 || await UpdateAsync(key, held => held) is not null));

    /// <summary>Completes once all that is staged is durable, and no other activation is known to have written.</summary>
    public Task CommitAsync() => _commits.NextAsync();

    /// <summary>
    /// Erases the episodes that closed by <paramref name="cutoff"/>, as far as the first one that must be kept.
    /// </summary>
    public async Task EraseOlderAsync(DateTimeOffset cutoff)
    {
        var floor = await _retention.FindFloorAsync(cutoff, _committedEnd);
        if (floor > State.Floor)
        {
            // A store keeps a journal's last entry, so an empty one takes that place.
            BeginBatch();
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

    private void Stage(EpisodeKey key, StoredEpisode? current, Episode episode)
    {
        if (_staged.Count >= MaxStaged)
        {
            throw Refuse.Busy("overloaded", "Too many of this learner's episodes are waiting for storage. Send fewer at once.");
        }

        var stored = current?.Continue(episode, Append) ?? StoredEpisode.Begin(episode, Append);
        _batches[^1].Changes.Add((key, stored));
        _staged[key] = stored;
        StagedStarts += episode.IsStart ? 1 : 0;
    }

    private RecordAddress Append(JournalRecord record)
    {
        if (_batches is [] or [.., { IsFull: true }])
        {
            BeginBatch();
        }

        return _batches[^1].Add(record);
    }

    private void BeginBatch() => _batches.Add(new JournalBatch(_batches is [.., var last] ? last.End : _takenEnd));

    private async Task WriteAsync()
    {
        var batches = _batches;
        _batches = [];
        _takenEnd = batches is [.., var last] ? last.End : _takenEnd;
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

            _committedEnd = State.End;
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
        var started = Stopwatch.GetTimestamp();
        await _journals.AppendAsync(State.Journal, batch.Position, batch.Bytes);
        _meter.Committed(batch.Changes.Count, Stopwatch.GetElapsedTime(started));
        State.Apply(batch);
        if (batch.HoldsOpenEpisodes)
        {
            _entries.Add(State.Journal, batch.Position, batch.Bytes);
        }

        foreach (var (key, stored) in batch.Changes)
        {
            _meter.Recorded(stored.Episode);
            StagedStarts -= stored.Episode.IsStart ? 1 : 0;
            if (ReferenceEquals(_staged[key], stored))
            {
                _staged.Remove(key);
            }
        }
    }
}
