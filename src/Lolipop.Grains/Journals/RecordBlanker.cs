using Lolipop.Grains.Ids;
using Lolipop.Storage;

namespace Lolipop.Grains.Journals;

/// <summary>
/// Overwrites an erased episode's records with zeros. It finds them by going back from the last, and blanks the last one last, so
/// it can be repeated after an interruption.
/// </summary>
internal sealed class RecordBlanker(IJournalStore journals, EntryCache entries, ShardState state)
{
    private const int EntriesAtOnce = 32;

    /// <summary>The records that aren't yet blank, even those before the floor that a store has kept.</summary>
    public async Task<List<RecordAddress>> FindAsync(ErasureRecord erasure)
    {
        var found = new List<RecordAddress>();
        var seen = new HashSet<RecordAddress>();
        for (List<RecordAddress> unread = [erasure.Last]; unread.Count > 0;)
        {
            var records = await ReadAsync(unread);
            unread = [];
            foreach (var (address, record) in records)
            {
                found.Add(address);
                unread.AddRange(record.Predecessors.Where(earlier => earlier.Precedes(address) && seen.Add(earlier)));
                if (record is EpisodeRecord { IsFormat1: true, Episode: { IsStart: false, Serving: not null } })
                {
                    found.AddRange(await SearchAsync(erasure.Key, address));
                }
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

    /// <summary>Reads records from storage and not the cache, and leaves out those that are blank or gone.</summary>
    private async Task<List<(RecordAddress Address, JournalRecord Record)>> ReadAsync(List<RecordAddress> addresses)
    {
        var records = new List<(RecordAddress, JournalRecord)>();
        var byEntry = addresses.ToLookup(address => address.Position);
        foreach (var some in byEntry.Chunk(EntriesAtOnce))
        {
            var read = await Task.WhenAll(some.Select(entry => journals.ReadOneAsync(state.Journal, entry.Key)));
            records.AddRange(
                from entry in read.OfType<JournalEntry>()
                from address in byEntry[entry.Position]
                let record = JournalBatch.ReadOne(entry.Bytes, address.Offset)
                where record is not null
                select (address, record));
        }

        return records;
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
