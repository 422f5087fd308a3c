using System.Security.Cryptography;

namespace Lolipop.Storage.Tests;

/// <summary>A journal entry in a form that compares by value.</summary>
internal sealed record EntryDigest(long Position, long End, string Hash)
{
    public static EntryDigest Of(JournalEntry entry) =>
        new(entry.Position, entry.End, Convert.ToHexString(SHA256.HashData(entry.Bytes.Span)));
}

internal static class JournalExtensions
{
    /// <summary>Appends entries of the given lengths, whose bytes follow from their positions.</summary>
    public static async Task<List<EntryDigest>> FillAsync(
        this IJournalStore store, string journal, long end, params int[] lengths)
    {
        var written = new List<EntryDigest>();
        foreach (var length in lengths)
        {
            var (position, bytes) = (end, new byte[length]);
            new Random(position.GetHashCode()).NextBytes(bytes);
            end = await store.AppendAsync(journal, position, bytes);
            written.Add(EntryDigest.Of(new(position, end, bytes)));
        }

        return written;
    }

    public static async Task<List<EntryDigest>> DigestAsync(this IJournalStore store, string journal, long from) =>
        await store.ReadAsync(journal, from).Select(EntryDigest.Of).ToListAsync();
}
