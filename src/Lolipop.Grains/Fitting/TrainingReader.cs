using Lolipop.Core.Numerics;
using Lolipop.Core.Problems;
using Lolipop.Grains.Contracts;
using Lolipop.Grains.Journals;
using Lolipop.Storage;

namespace Lolipop.Grains.Fitting;

/// <summary>The trajectories for a fit, oldest first, and for each shard where the next fit can begin reading.</summary>
internal sealed record TrainingData(TrajectoryTable Episodes, long[] Cursors);

/// <summary>Reads a fit's episodes from the journals. It blocks, and belongs on a fit's own thread.</summary>
internal static class TrainingReader
{
    /// <summary>
    /// The latest <paramref name="most"/> usable episodes, in an order that depends only on what the journals hold.
    /// </summary>
    public static TrainingData Read(
        IJournalStore journals, ShardReport[] shards, long[] cursors, int most, CancellationToken cancellation)
    {
        // The cursors lead to the episodes of the last fit and those since, which are a few percent more.
        var expected = (int)Math.Min(most + (most / 8), shards.Sum(shard => shard.Counts.Teaching(shard.Folder.Learner.IsJob)));
        var latest = new LatestEpisodes(most, expected);
        var next = Array.ConvertAll(shards, shard => shard.End);
        foreach (var shard in shards)
        {
            var entries = journals.ReadAsync(shard, cursors[shard.Shard], cancellation);
            foreach (var entry in entries.ToBlockingEnumerable(cancellation))
            {
                Pace.MayPause();
                foreach (var (episode, _) in JournalBatch.ReadAll(entry.Bytes, closedOnly: true))
                {
                    if (!episode.IsOldEnough(shard.OldEnough))
                    {
                        next[shard.Shard] = Math.Min(next[shard.Shard], entry.Position);
                    }
                    else if (episode.Teaches(shard.Folder.Learner.IsJob))
                    {
                        latest.Add(episode, shard.Shard, entry.Position);
                    }
                }
            }
        }

        return new TrainingData(latest.ToTable(next), next);
    }

    /// <summary>The entries of a shard that its report covers, from a position on.</summary>
    public static IAsyncEnumerable<JournalEntry> ReadAsync(
        this IJournalStore journals, ShardReport shard, long from, CancellationToken cancellation) =>
        Math.Max(from, shard.Floor) is var start && start < shard.End
            ? journals.ReadAsync(shard.Folder.Journal(shard.Shard), start, cancellation)
                .TakeWhile(entry => entry.End <= shard.End)
            : AsyncEnumerable.Empty<JournalEntry>();
}
