using Lolipop.Grains.Caching;
using Lolipop.Storage;

namespace Lolipop.Grains.Journals;

/// <summary>
/// A silo's recent journal entries. Shards keep no episode in memory, so this is what spares a prompt report a read from storage.
/// A durable entry changes only where an erased episode was, and no index leads there any more.
/// </summary>
internal sealed class EntryCache(IJournalStore journals)
{
    private const long Budget = 64 << 20;
    private const int Overhead = 150;

    private readonly SizedCache<(string Journal, long Position), byte[]> _entries = new(Budget);
    private readonly Lock _gate = new();

    public byte[] Add(string journal, long position, ReadOnlyMemory<byte> entry)
    {
        var bytes = entry.ToArray();
        lock (_gate)
        {
            _entries.Add((journal, position), bytes, bytes.Length + Overhead);
        }

        return bytes;
    }

    public void Forget(string journal, long position)
    {
        lock (_gate)
        {
            _entries.TryRemove((journal, position), out _);
        }
    }

    /// <summary>The entry at a position, or null when retention has erased it.</summary>
    public async ValueTask<byte[]?> ReadAsync(string journal, long position)
    {
        lock (_gate)
        {
            if (_entries.TryGet((journal, position), out var known))
            {
                return known;
            }
        }

        return await journals.ReadOneAsync(journal, position) is { } entry ? Add(journal, position, entry.Bytes) : null;
    }
}
