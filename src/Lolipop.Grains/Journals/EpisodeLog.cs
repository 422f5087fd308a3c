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
    private readonly LearnerMeter _meter;
    private readonly CoalescingWorker _commits;
    private readonly Checkpointer _checkpoints;
    private readonly Dictionary<EpisodeKey, StoredEpisode> _staged = [];
    private List<JournalBatch> _batches = [];

    /// <summary>Where the journal ends once the commit under way is done.</summary>
    private long _takenEnd;

    public EpisodeLog(
        ShardState state, CheckpointFolder checkpoints, IJournalStore journals, EntryCache entries, LearnerMeter meter)
    {
        State = state;
        _journals = journals;
        _entries = entries;
        _reader = new EpisodeReader(entries, state);
        _meter = meter;
        _takenEnd = state.End;
        CommittedEnd = state.End;
        _commits = new CoalescingWorker(WriteAsync);
        _checkpoints = new Checkpointer(state, checkpoints, FenceAsync);
        Revisions = new LogRevisions(this, checkpoints, journals, entries);
    }

    public ShardState State { get; }

    public LogRevisions Revisions { get; }

    /// <summary>Where the last whole commit ended.</summary>
    public long CommittedEnd { get; private set; }

    public bool IsBroken { get; private set; }

    /// <summary>The starts that are staged, which the <see cref="ShardState"/> doesn't count yet.</summary>
    public int StagedStarts { get; private set; }

    private long StagedEnd => _batches is [.., var last] ? last.End : _takenEnd;

    /// <summary>
    /// Finds an episode and stages what <paramref name="change"/> makes of it, with nothing in between. Returning the same
    /// episode, or null, stages nothing.
    /// </summary>
    public ValueTask<Episode?> UpdateAsync(EpisodeKey key, Func<Episode?, Episode?> change) => FindAsync(key, (current, _) =>
    {
        var changed = change(current?.Episode);
        if (changed is not null && !ReferenceEquals(changed, current?.Episode))
        {
            Stage(key, current, changed);
        }

        return changed;
    });

    /// <summary>
    /// Stages an imported episode if it is new, unless <paramref name="checkOnly"/>. One that has been erased since the journal
    /// ended at <paramref name="arrival"/> counts as a duplicate, and stays erased.
    /// </summary>
    public ValueTask<ImportResult> ImportAsync(Episode episode, long arrival, bool checkOnly)
    {
        var key = EpisodeKey.Of(episode.Id);
        return FindAsync(key, (current, last) =>
        {
            var wasErased = current is null && last?.Position >= arrival;
            var result = wasErased ? ImportResult.Duplicate : EpisodeRules.Compare(current?.Episode, episode);
            if (result == ImportResult.New && !checkOnly)
            {
                Stage(key, current, episode);
            }

            return result;
        });
    }

    public ValueTask<bool> HoldsAsync(EpisodeKey key) => FindAsync(key, (current, _) => current is not null);

    /// <summary>Stages an episode's erasure, and returns whether there is such an episode.</summary>
    public ValueTask<bool> StageErasureAsync(EpisodeKey key) => FindAsync(key, (current, _) =>
    {
        if (current is not null)
        {
            Stage(key, current.Erase(key, Append));
        }

        return current is not null;
    });

    /// <summary>Completes once all that is staged is durable, and no other activation is known to have written.</summary>
    public Task CommitAsync() => _commits.NextAsync();

    /// <summary>Commits at least an empty entry, after which no earlier writer's append can land.</summary>
    public Task FenceAsync()
    {
        if (_batches is [])
        {
            BeginBatch();
        }

        return CommitAsync();
    }

    public Task CheckpointAsync() => _checkpoints.NextAsync();

    public void CheckpointIfDue() => _checkpoints.RequestIfDue();

    /// <summary>Completes once the segment that holds a position has ended.</summary>
    public Task EndSegmentAsync(long position)
    {
        if (JournalPosition.Of(StagedEnd).Segment == JournalPosition.Of(position).Segment)
        {
            _batches.Add(JournalBatch.SegmentBreak(StagedEnd));
        }

        return CommitAsync();
    }

    /// <summary>Stops all writing, and completes when what was under way has ended.</summary>
    public async Task CloseAsync()
    {
        await _commits.Idle;
        IsBroken = true;
        await _checkpoints.Idle;
        await Revisions.Idle;
        await State.Closed.CloseAsync();
    }

    /// <summary>Finds an episode and its key's last record, and acts on them, with no other request in between.</summary>
    private async ValueTask<T> FindAsync<T>(EpisodeKey key, Func<StoredEpisode?, RecordAddress?, T> act)
    {
        StoredEpisode? staged;
        while (!_staged.TryGetValue(key, out staged))
        {
            var known = State.Find(key);
            var runs = State.Closed.Runs;
            var last = known ?? await FindStoredAsync(key);
            var read = last is { } address ? await ReadAsync(address) : null;

            // Another request may have changed the episode during the reads, and a checkpoint may have moved its entry.
            if (!_staged.ContainsKey(key) && State.Find(key) == known && (known is not null || State.Closed.Runs == runs))
            {
                return act(read, last);
            }
        }

        return act(staged.Erasure is null ? staged : null, staged.Latest);
    }

    private async ValueTask<StoredEpisode?> ReadAsync(RecordAddress address)
    {
        try
        {
            return await _reader.ReadAsync(address);
        }
        catch (StorageDamagedException)
        {
            // It is no damage if the learner was deleted meanwhile, or another activation has trimmed the journal.
            await CommitAsync();
            throw;
        }
    }

    private async ValueTask<RecordAddress?> FindStoredAsync(EpisodeKey key)
    {
        var runs = State.Closed.Runs;
        try
        {
            return await State.Closed.FindStoredAsync(key);
        }
        catch (StorageDamagedException)
        {
            // It is no damage if the run was replaced meanwhile, by this activation or by one that has overtaken it.
            await CommitAsync();
            if (State.Closed.Runs == runs)
            {
                throw;
            }

            return null;
        }
    }

    private void Stage(EpisodeKey key, StoredEpisode? current, Episode episode)
    {
        if (_staged.Count >= MaxStaged)
        {
            throw Refuse.Busy("overloaded", "Too many of this learner's episodes are waiting for storage. Send fewer at once.");
        }

        Stage(key, current?.Continue(episode, Append) ?? StoredEpisode.Begin(episode, Append));
        StagedStarts += episode.IsStart ? 1 : 0;
    }

    private void Stage(EpisodeKey key, StoredEpisode stored)
    {
        _batches[^1].Changes.Add((key, stored));
        _staged[key] = stored;
    }

    private RecordAddress Append(JournalRecord record)
    {
        if (_batches is [] or [.., { IsFull: true }])
        {
            BeginBatch();
        }

        return _batches[^1].Add(record);
    }

    private void BeginBatch() => _batches.Add(new JournalBatch(StagedEnd));

    private async Task WriteAsync()
    {
        var batches = _batches;
        _takenEnd = StagedEnd;
        _batches = [];
        try
        {
            // An append proves that nobody else has written. With nothing to append, a read has to.
            if (IsBroken || (batches is [] && !await _journals.EndsAtAsync(State.Journal, State.End)))
            {
                throw StaleWriterException.At(State.Journal, State.End);
            }

            foreach (var batch in batches)
            {
                await AppendAsync(batch);
            }

            CommittedEnd = State.End;
        }
        catch
        {
            IsBroken = true;
            throw;
        }

        _checkpoints.RequestIfDue();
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
            if (stored.Erasure is null)
            {
                _meter.Recorded(stored.Episode);
                StagedStarts -= stored.Episode.IsStart ? 1 : 0;
            }

            if (ReferenceEquals(_staged[key], stored))
            {
                _staged.Remove(key);
            }
        }
    }
}
