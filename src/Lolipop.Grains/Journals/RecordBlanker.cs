using Lolipop.Grains.Ids;
using Lolipop.Storage;

namespace Lolipop.Grains.Journals;

/// <summary>
/// Overwrites an erased episode's records with zeros. It finds them by going back from the last, and blanks the last one last, so
/// it can be repeated after an interruption.
/// </summary>
internal sealed class RecordBlanker(IJournalStore journals, EntryCache entries, ShardState state)
{
    /// <summary>The records that aren't yet blank, even those before the floor that a store has kept.</summary>
    public async Task<List<RecordAddress>> FindAsync(ErasureRecord erasure)
    {
        var found = new List<RecordAddress>();
        var unread = new Queue<RecordAddress>([erasure.Last]);
        JournalEntry? entry = null;
        while (unread.TryDequeue(out var address))
        {
            entry = entry?.Position == address.Position ? entry : await journals.ReadOneAsync(state.Journal, address.Position);
            if (entry is not { Bytes: var bytes } || JournalBatch.ReadOne(bytes, address.Offset) is not { } record)
            {
                continue;
            }

            found.Add(address);
            foreach (var earlier in record.Predecessors.Where(earlier => earlier.Precedes(address)))
            {
                unread.Enqueue(earlier);
            }

            if (record is EpisodeRecord { IsFormat1: true, Episode: { IsStart: false, Serving: not null } })
            {
                found.AddRange(await SearchAsync(erasure.Key, address));
            }
        }

        return found;
    }

    public async Task BlankAsync(List<RecordAddress> records)
    {
        var offsets = records.ToLookup(record => record.Position, record => record.Offset);
        long[] positions = [.. offsets.Select(entry => entry.Key).Order()];
        await journals.RedactAsync(state.Journal, positions, (position, entry) => JournalBatch.Blank(entry, offsets[position]));
        Array.ForEach(positions, position => entries.Forget(state.Journal, position));
    }

    /// <summary>A record of format 1 doesn't say where the earlier ones are.</summary>
    private async Task<List<RecordAddress>> SearchAsync(EpisodeKey key, RecordAddress last) =>
        await journals.ReadAsync(state.Journal, 0)
            .TakeWhile(entry => entry.Position <= last.Position)
            .SelectMany(entry =>
                from found in JournalBatch.ReadAll(entry.Bytes, RecordKind.Open)
                where found.Record.Key == key
                select new RecordAddress(entry.Position, found.Offset))
            .Where(address => address.Precedes(last))
            .ToListAsync();
}
