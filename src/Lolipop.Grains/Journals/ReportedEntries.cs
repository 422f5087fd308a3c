using Lolipop.Grains.Contracts;
using Lolipop.Storage;

namespace Lolipop.Grains.Journals;

internal static class ReportedEntries
{
    /// <summary>The entries of a shard that its report covers, from a position on.</summary>
    public static IAsyncEnumerable<JournalEntry> ReadAsync(
        this IJournalStore journals, ShardReport shard, long from, CancellationToken cancellation) =>
        Math.Max(from, shard.Floor) is var start && start < shard.End
            ? journals.ReadAsync(shard.Folder.Journal(shard.Shard), start, cancellation)
                .TakeWhile(entry => entry.End <= shard.End)
            : AsyncEnumerable.Empty<JournalEntry>();
}
