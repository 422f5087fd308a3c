using Lolipop.Grains.Episodes;
using Lolipop.Grains.Ids;
using Lolipop.Grains.Statistics;
using Lolipop.Storage;

namespace Lolipop.Grains.Journals;

/// <summary>
/// What a shard's journal adds up to, as far as it is durable: the index and the totals. Checkpoints save rebuilding them.
/// </summary>
internal sealed class ShardState
{
    private const int RecordsPerCheckpoint = 4096;
    private const int BytesPerCheckpoint = 8 << 20;

    private readonly CheckpointFolder _checkpoints;
    private readonly IJournalStore _journals;
    private readonly bool _inJob;
    private readonly List<EpisodeKey> _changed = [];
    private long _changedBytes;
    private long _checkpointed;
    private long _erased;

    private ShardState(IJournalStore journals, IBlobStore blobs, LearnerFolder folder, int shard)
    {
        _journals = journals;
        _checkpoints = new CheckpointFolder(blobs, folder.Checkpoints(shard));
        _inJob = folder.Learner.IsJob;
        Journal = folder.Journal(shard);
    }

    public string Journal { get; }

    public EpisodeIndex Index { get; } = new();

    public ShardTotals Totals { get; private set; } = new();

    /// <summary>Where the kept entries begin.</summary>
    public long Floor { get; private set; }

    public long End { get; private set; }

    public bool NeedsCheckpoint => _changed.Count >= RecordsPerCheckpoint || _changedBytes >= BytesPerCheckpoint;

    public static async Task<ShardState> LoadAsync(IJournalStore journals, IBlobStore blobs, LearnerFolder folder, int shard)
    {
        var state = new ShardState(journals, blobs, folder, shard);
        await foreach (var checkpoint in state._checkpoints.ReadAllAsync())
        {
            state.End = checkpoint.End;
            state._checkpointed = checkpoint.End;
            state.Totals = checkpoint.Totals;
            foreach (var (key, slot) in checkpoint.Changes)
            {
                state.Index.Set(key, slot);
            }
        }

        await foreach (var entry in journals.ReadAsync(state.Journal, state.End))
        {
            state.Replay(entry);
        }

        state.RaiseFloor(state.End == 0 ? 0 : await state._checkpoints.ReadFloorAsync());
        return state;
    }

    /// <summary>Takes in an entry that has become durable.</summary>
    public void Apply(JournalBatch batch)
    {
        foreach (var (key, stored) in batch.Changes)
        {
            Add(key, stored.Episode, stored.Latest);
        }

        Advance(batch.End, batch.Bytes.Length);
    }

    /// <summary>
    /// Writes a checkpoint while commits go on. Calls must not overlap. After a failure, the next one covers the gap.
    /// </summary>
    public async Task CheckpointAsync()
    {
        var count = _changed.Count;
        var bytes = _changedBytes;
        var changes = new List<(EpisodeKey, IndexEntry)>();
        foreach (var key in _changed.Distinct())
        {
            if (Index.TryGet(key, out var slot))
            {
                changes.Add((key, slot));
            }
        }

        if (End > _checkpointed)
        {
            var checkpoint = new Checkpoint(End, Totals, [.. changes]);
            await _checkpoints.WriteAsync(checkpoint);
            _checkpointed = checkpoint.End;
            _changed.RemoveRange(0, count);
            _changedBytes -= bytes;
        }
    }

    /// <summary>
    /// Erases the journal before a position that a checkpoint has passed, or finishes an erasure that was cut short.
    /// </summary>
    public async Task EraseBeforeAsync(long floor)
    {
        if (floor > Floor)
        {
            await _checkpoints.WriteFloorAsync(floor);
            RaiseFloor(floor);
        }

        if (floor > _erased)
        {
            await _journals.TrimAsync(Journal, floor);
            await _checkpoints.DeleteBeforeAsync(floor);
            _erased = floor;
        }
    }

    private void Replay(JournalEntry entry)
    {
        foreach (var (record, offset) in JournalBatch.ReadAll(entry.Bytes))
        {
            var key = EpisodeKey.Of(record.Id);
            if (record is EpisodeRecord { Episode: var episode })
            {
                Add(key, episode, new(entry.Position, offset));
            }
            else if (record is StepsRecord && Index.TryGet(key, out var open))
            {
                // Steps change neither the deadline nor the totals.
                Index.Set(key, open with { Position = entry.Position, Offset = offset });
                _changed.Add(key);
            }
        }

        Advance(entry.End, entry.Bytes.Length);
    }

    private void Add(EpisodeKey key, Episode episode, RecordAddress address)
    {
        Index.Set(key, IndexEntry.Of(episode, _inJob, address.Position, address.Offset));
        Totals.Add(episode);
        _changed.Add(key);
    }

    private void Advance(long end, int bytes)
    {
        End = end;
        _changedBytes += bytes;
    }

    private void RaiseFloor(long floor)
    {
        if (floor > Floor)
        {
            Floor = floor;
            Index.ForgetBefore(floor);
        }
    }
}
