using System.Runtime.CompilerServices;
using Lolipop.Grains.Contracts;
using Lolipop.Storage;

namespace Lolipop.Grains.Journals;

internal static class ReportedEntries
{
    /// <summary>The entries of a shard that its report covers, from a position on.</summary>
    public static IAsyncEnumerable<JournalEntry> ReadAsync(
        this IJournalStore journals, ShardReport shard, long from, CancellationToken cancellation) =>
        journals.ReadAsync(shard.Folder.Journal(shard.Shard), Math.Max(from, shard.Floor), shard.End, cancellation);

    /// <summary>The entries of a span that a shard's report covers.</summary>
    public static IAsyncEnumerable<JournalEntry> ReadAsync(
        this IJournalStore journals, ShardReport shard, JournalSpan span, CancellationToken cancellation) =>
        journals.ReadAsync(shard with { End = Math.Min(shard.End, span.End) }, span.Position, cancellation);

    /// <summary>The entries between two positions.</summary>
    public static async IAsyncEnumerable<JournalEntry> ReadAsync(
        this IJournalStore journals,
        string journal,
        long from,
        long end,
        [EnumeratorCancellation] CancellationToken cancellation = default)
    {
        if (from >= end)
        {
            yield break;
        }

        await foreach (var entry in journals.ReadAsync(journal, from, cancellation))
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
}
