using System.Runtime.CompilerServices;

namespace Lolipop.Storage;

/// <summary>
/// Journals of opaque entries, which reads check for damage, named by paths like those of <see cref="IBlobStore"/>.
/// Positions grow but are otherwise opaque. An empty journal ends at position 0.
/// </summary>
internal interface IJournalStore
{
    /// <summary>The most bytes that one entry holds.</summary>
    const int MaxEntryBytes = 4_000_000;

    /// <summary>Appends one entry, whole or not at all, and returns the journal's new end once the entry is durable.</summary>
    /// <param name="journal">The journal's path.</param>
    /// <param name="end">Where the writer believes the journal ends. This is the fence against a second writer.</param>
    /// <param name="entry">The bytes to append. They can be read back from <paramref name="end"/>.</param>
    /// <param name="cancellation">Stops waiting. The entry may still be written.</param>
    /// <exception cref="StaleWriterException">The journal doesn't end at <paramref name="end"/>.</exception>
    /// <exception cref="StorageUnavailableException">The entry may or may not have been written.</exception>
    Task<long> AppendAsync(string journal, long end, ReadOnlyMemory<byte> entry, CancellationToken cancellation = default);

    /// <summary>
    /// Reads, in order, the kept entries at or after <paramref name="from"/>, which is 0 or a position this store gave.
    /// </summary>
    IAsyncEnumerable<JournalEntry> ReadAsync(string journal, long from, CancellationToken cancellation = default);

    /// <summary>Reads, in order, the kept entries between two positions that this store gave.</summary>
    async IAsyncEnumerable<JournalEntry> ReadAsync(
        string journal, long from, long end, [EnumeratorCancellation] CancellationToken cancellation = default)
    {
        if (from >= end)
        {
            yield break;
        }

        await foreach (var entry in ReadAsync(journal, from, cancellation))
        {
            if (entry.End <= end)
            {
                yield return entry;
            }

            if (entry.End >= end)
            {
                yield break;
            }
        }
    }

    /// <summary>Checks an append's fence without writing. A store that servers share also notices a deleted journal.</summary>
    async Task<bool> EndsAtAsync(string journal, long end) => !await ReadAsync(journal, end).AnyAsync();

    /// <summary>Reads the one entry that starts at <paramref name="position"/>, or null when it isn't kept.</summary>
    Task<JournalEntry?> ReadOneAsync(string journal, long position, CancellationToken cancellation = default);

    /// <summary>
    /// Frees entries before <paramref name="position"/>. A store may keep some, and never moves the journal's end.
    /// </summary>
    Task TrimAsync(string journal, long position, CancellationToken cancellation = default);

    /// <summary>
    /// Replaces entries with others of the same lengths, in order, and leaves no copy of the old bytes. Their segments must have
    /// ended, which <see cref="JournalPosition.SegmentBreak"/> brings about. An entry that isn't kept is passed over.
    /// </summary>
    /// <param name="journal">The journal's path.</param>
    /// <param name="positions">The entries, ascending.</param>
    /// <param name="redact">Changes the bytes of the entry at a position.</param>
    Task RedactAsync(string journal, IReadOnlyList<long> positions, Action<long, byte[]> redact);

    /// <summary>Lists, in ordinal order, the journals whose path starts with <paramref name="prefix"/>.</summary>
    IAsyncEnumerable<string> ListAsync(string prefix, CancellationToken cancellation = default);

    /// <summary>Deletes every journal whose path starts with <paramref name="prefix"/>.</summary>
    Task DeleteAsync(string prefix, CancellationToken cancellation = default);
}

/// <summary>An entry, where it starts, and where the next one does.</summary>
internal readonly record struct JournalEntry(long Position, long End, ReadOnlyMemory<byte> Bytes);
