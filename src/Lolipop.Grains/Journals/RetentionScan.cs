using Lolipop.Grains.Ids;
using Lolipop.Storage;

namespace Lolipop.Grains.Journals;

/// <summary>
/// Finds how much of a journal retention may erase: all that comes before the first record of an episode that must be kept. It
/// remembers how far it has read, so each entry is read about once.
/// </summary>
internal sealed class RetentionScan(IJournalStore journals, ShardState state)
{
    /// <summary>The episodes that are still open where the scan has got to, each with its first entry.</summary>
    private readonly Dictionary<EpisodeKey, long> _open = [];

    /// <summary>Where the parts of a decision began, while the last record read is one of them.</summary>
    private (EpisodeKey Key, long Position)? _parts;
    private long _scanned;
    private DateTimeOffset _cutoff;

    /// <summary>The position before which every record is of an episode that closed by <paramref name="cutoff"/>.</summary>
    /// <param name="cutoff">The time.</param>
    /// <param name="end">The end of a whole commit.</param>
    public async Task<long> FindFloorAsync(DateTimeOffset cutoff, long end)
    {
        if (cutoff < _cutoff)
        {
            _open.Clear();
            _parts = null;
            _scanned = 0;
        }

        _cutoff = cutoff;
        _scanned = Math.Max(_scanned, state.Floor);
        await foreach (var entry in journals.ReadAsync(state.Journal, _scanned, end))
        {
            var records = JournalBatch.ReadAll(entry.Bytes).ConvertAll(found => found.Record);
            if (records.Exists(record => record is EpisodeRecord { Episode: { IsOpen: false } closed } && closed.EndsAt > cutoff))
            {
                break;
            }

            records.ForEach(record => Note(record, entry.Position));
            _scanned = entry.Bytes.IsEmpty ? _scanned : entry.End;
        }

        return Math.Max(state.Floor, _open.Values.Append(_parts?.Position ?? _scanned).Min());
    }

    /// <summary>Stops waiting for the close of an episode whose records have been blanked.</summary>
    public void Forget(EpisodeKey key) => _open.Remove(key);

    private void Note(JournalRecord record, long position)
    {
        var key = record.Key;
        var first = _parts is { } parts && parts.Key == key ? parts.Position : position;
        _parts = record is DecisionPartRecord ? (key, first) : null;
        if (record.Kind is RecordKind.Open or RecordKind.Steps)
        {
            _open.TryAdd(key, first);
        }
        else if (record.Kind is RecordKind.Closed or RecordKind.Erasure)
        {
            _open.Remove(key);
        }
    }
}
