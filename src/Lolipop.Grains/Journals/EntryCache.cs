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

    private readonly ReadCache<(string Journal, long Position), byte[]> _entries = new(Budget, entry => entry.Length + Overhead);

    public void Add(string journal, long position, ReadOnlyMemory<byte> entry) =>
        _entries.Add((journal, position), entry.ToArray());

    public void Forget(string journal, long position) => _entries.Forget((journal, position));

    /// <summary>The entry at a position, or null when retention has erased it.</summary>
    public ValueTask<byte[]?> ReadAsync(string journal, long position) =>
        _entries.Find((journal, position)) is { } known ? new(known) : new(ReadStoredAsync(journal, position));

    private Task<byte[]?> ReadStoredAsync(string journal, long position) => _entries.ReadAsync(
        (journal, position), async () => (await journals.ReadOneAsync(journal, position))?.Bytes.ToArray());
}
