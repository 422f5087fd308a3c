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
}
