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
            var records = JournalBatch.ReadAll(entry.Bytes)
                .Select(record => (EpisodeKey.Of(record.Episode.Id), record.Episode, record.Offset));
            state.Apply(entry.Position, entry.End, entry.Bytes.Length, records);
        }

        state.RaiseFloor(state.End == 0 ? 0 : await state._checkpoints.ReadFloorAsync());
        return state;
    }

    /// <summary>Takes in one durable entry.</summary>
    public void Apply(long position, long end, int bytes, IEnumerable<(EpisodeKey Key, Episode Episode, int Offset)> records)
    {
        foreach (var (key, episode, offset) in records)
        {
            Index.Set(key, IndexEntry.Of(episode, _inJob, position, offset));
            Totals.Add(episode);
            _changed.Add(key);
        }

        End = end;
        _changedBytes += bytes;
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

    /// <summary>The position before which every episode closed by <paramref name="cutoff"/>.</summary>
    public async Task<long> FindFloorAsync(DateTimeOffset cutoff)
    {
        var floor = Floor;
        var end = End;
        await foreach (var entry in _journals.ReadAsync(Journal, floor))
        {
            var records = JournalBatch.ReadAll(entry.Bytes);
            if (entry.End > end || records.Exists(record => MustKeep(record.Episode, cutoff)))
            {
                break;
            }

            floor = records.Count > 0 ? entry.End : floor;
        }

        return floor;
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

    private bool MustKeep(Episode record, DateTimeOffset cutoff) => record.IsOpen
        ? record.StartedAt > cutoff || (Index.TryGet(EpisodeKey.Of(record.Id), out var slot) && slot.Kind == TimeKind.Deadline)
        : record.EndsAt > cutoff;

    private void RaiseFloor(long floor)
    {
        if (floor > Floor)
        {
            Floor = floor;
            Index.ForgetBefore(floor);
        }
    }
}
