using Lolipop.Grains.Ids;
using Lolipop.Storage;

namespace Lolipop.Grains.Journals;

/// <summary>
/// Finds how much of a journal retention may erase: all that comes before the first record of an episode that must be kept. It
/// remembers how far it has read, so each entry is read about once.
/// </summary>
internal sealed class RetentionScan(IJournalStore journals, ShardState state)
{
    /// <summary>Entries that were read, each with where the last of its episodes closed. Both ascend.</summary>
    private readonly Queue<(long Position, long LastClose)> _needed = new();
    private long _lastClose;
    private long _scanned;
    private DateTimeOffset _cutoff;

    /// <summary>The position before which every record is of an episode that closed by <paramref name="cutoff"/>.</summary>
    /// <param name="cutoff">The time.</param>
    /// <param name="end">The end of a whole commit, so that no part of a decision is met without its start.</param>
    public async Task<long> FindFloorAsync(DateTimeOffset cutoff, long end)
    {
        if (cutoff < _cutoff)
        {
            _needed.Clear();
            _lastClose = 0;
            _scanned = 0;
        }

        _cutoff = cutoff;
        _scanned = Math.Max(_scanned, state.Floor);
        await ScanAsync(end);
        while (_needed.TryPeek(out var entry) && entry.LastClose < _scanned)
        {
            _needed.Dequeue();
        }

        return Math.Max(state.Floor, _needed.TryPeek(out var first) ? first.Position : _scanned);
    }

    /// <summary>Reads on until an episode that is open, or a close after the cutoff.</summary>
    private async Task ScanAsync(long end)
    {
        await foreach (var entry in journals.ReadAsync(state.Journal, _scanned).TakeWhile(entry => entry.End <= end))
        {
            var lastClose = 0L;
            foreach (var (record, _) in JournalBatch.ReadAll(entry.Bytes))
            {
                state.Index.TryGet(EpisodeKey.Of(record.Id), out var latest);
                var closedLate = record is EpisodeRecord { Episode: { IsOpen: false } closed } && closed.EndsAt > _cutoff;
                if (closedLate || latest.Kind == TimeKind.Deadline)
                {
                    return;
                }

                lastClose = Math.Max(lastClose, latest.Position);
            }

            if (lastClose > _lastClose)
            {
                _needed.Enqueue((entry.Position, lastClose));
                _lastClose = lastClose;
            }

            _scanned = entry.Bytes.IsEmpty ? _scanned : entry.End;
        }
    }
}
