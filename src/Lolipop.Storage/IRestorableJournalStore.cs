namespace Lolipop.Storage;

/// <summary>A journal store that can take a copy of a trimmed journal and keep its positions.</summary>
internal interface IRestorableJournalStore : IJournalStore
{
    /// <summary>Creates a journal whose first entry starts at <paramref name="position"/>, and returns its end.</summary>
    /// <exception cref="StaleWriterException">The journal exists.</exception>
    Task<long> BeginAtAsync(string journal, long position, ReadOnlyMemory<byte> entry, CancellationToken cancellation);

    /// <summary>Appends entries in order, several to a request where that is quicker. A failure may leave some.</summary>
    async Task AppendAllAsync(
        string journal, long end, IAsyncEnumerable<ReadOnlyMemory<byte>> entries, CancellationToken cancellation)
    {
        await foreach (var entry in entries)
        {
            end = await AppendAsync(journal, end, entry, cancellation);
        }
    }

    /// <summary>Deletes one journal, and not those whose paths start with its own.</summary>
    Task DeleteOneAsync(string journal, CancellationToken cancellation);
}
