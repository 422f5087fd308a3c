using Lolipop.Grains.Episodes;
using Lolipop.Grains.Learners;
using Lolipop.Grains.Statistics;

namespace Lolipop.Grains.Journals;

/// <summary>
/// What a shard's journal adds up to, as far as it is durable: the index and the totals. Checkpoints save rebuilding them.
/// </summary>
internal sealed class Ledger
{
    private const int RecordsPerCheckpoint = 4096;
    private const int BytesPerCheckpoint = 8 << 20;

    private readonly CheckpointFolder _checkpoints;
    private readonly SiloServices _silo;
    private readonly bool _inJob;
    private readonly List<EpisodeKey> _changed = [];
    private long _changedBytes;
    private long _checkpointed;
    private long _erased;

    private Ledger(SiloServices silo, LearnerFolder folder, int shard) =>
        (_silo, _inJob, Journal, _checkpoints) =
            (silo, folder.Learner.IsJob, folder.Journal(shard), new(silo.Blobs, folder.Checkpoints(shard)));

    public string Journal { get; }

    public EpisodeIndex Index { get; } = new();

    public Tally Tally { get; private set; } = new();

    /// <summary>Where the kept entries begin.</summary>
    public long Floor { get; private set; }

    public long End { get; private set; }

    public bool NeedsCheckpoint => _changed.Count >= RecordsPerCheckpoint || _changedBytes >= BytesPerCheckpoint;

    public static async Task<Ledger> LoadAsync(SiloServices silo, LearnerFolder folder, int shard)
    {
        var ledger = new Ledger(silo, folder, shard);
        await foreach (var checkpoint in ledger._checkpoints.ReadAllAsync())
        {
            (ledger.End, ledger._checkpointed, ledger.Tally) = (checkpoint.End, checkpoint.End, checkpoint.Tally);
            foreach (var (key, slot) in checkpoint.Changes)
            {
                ledger.Index.Set(key, slot);
            }
        }

        await foreach (var entry in silo.Journals.ReadAsync(ledger.Journal, ledger.End))
        {
            var records = JournalBatch.ReadAll(entry.Bytes)
                .Select(record => (EpisodeKey.Of(record.Episode.Id), record.Episode, record.Offset));
            ledger.Apply(entry.Position, entry.End, entry.Bytes.Length, records);
        }

        ledger.RaiseFloor(ledger.End == 0 ? 0 : await ledger._checkpoints.ReadFloorAsync());
        return ledger;
    }

    /// <summary>Takes in one durable entry.</summary>
    public void Apply(long position, long end, int bytes, IEnumerable<(EpisodeKey Key, Episode Episode, int Offset)> records)
    {
        foreach (var (key, episode, offset) in records)
        {
            Index.Set(key, Slot.Of(episode, _inJob, position, offset));
            Tally.Add(episode);
            _changed.Add(key);
        }

        (End, _changedBytes) = (end, _changedBytes + bytes);
    }

    /// <summary>
    /// Writes a checkpoint while commits go on. Calls must not overlap. After a failure, the next one covers the gap.
    /// </summary>
    public async Task CheckpointAsync()
    {
        var (count, bytes, changes) = (_changed.Count, _changedBytes, new List<(EpisodeKey, Slot)>());
        foreach (var key in _changed.Distinct())
        {
            if (Index.TryGet(key, out var slot))
            {
                changes.Add((key, slot));
            }
        }

        if (End > _checkpointed)
        {
            var checkpoint = new Checkpoint(End, Tally, [.. changes]);
            await _checkpoints.WriteAsync(checkpoint);
            _checkpointed = checkpoint.End;
            _changed.RemoveRange(0, count);
            _changedBytes -= bytes;
        }
    }

    /// <summary>The position before which every episode closed by <paramref name="cutoff"/>.</summary>
    public async Task<long> FindFloorAsync(DateTimeOffset cutoff)
    {
        var (floor, end) = (Floor, End);
        await foreach (var entry in _silo.Journals.ReadAsync(Journal, floor))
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
            await _silo.Journals.TrimAsync(Journal, floor);
            await _checkpoints.DeleteBeforeAsync(floor);
            _erased = floor;
        }
    }

    private bool MustKeep(Episode record, DateTimeOffset cutoff) => record.IsOpen
        ? record.StartedAt > cutoff || (Index.TryGet(EpisodeKey.Of(record.Id), out var slot) && slot.Watch == Watch.Deadline)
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
