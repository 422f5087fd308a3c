namespace Lolipop.Storage;

/// <summary>A journal store that can take a copy of a trimmed journal and keep its positions.</summary>
internal interface IRestorableJournalStore : IJournalStore
{
    /// <summary>Creates a journal whose first entry starts at <paramref name="position"/>, and returns its end.</summary>
    /// <exception cref="StaleWriterException">The journal exists.</exception>
    Task<long> BeginAtAsync(string journal, long position, ReadOnlyMemory<byte> entry, CancellationToken cancellation);

    /// <summary>Deletes one journal, and not those whose paths start with its own.</summary>
    Task DeleteOneAsync(string journal, CancellationToken cancellation);
}
