using Lolipop.Core.Numerics;
using Lolipop.Core.Problems;
using Lolipop.Grains.Caching;
using Lolipop.Grains.Contracts;
using Lolipop.Grains.Ids;
using Lolipop.Grains.Journals;
using Lolipop.Storage;

namespace Lolipop.Grains.Fitting;

/// <summary>The trajectories for a fit, oldest first, and for each shard where the next fit can begin reading.</summary>
internal sealed record TrainingData(TrajectoryTable Episodes, long[] Cursors);

/// <summary>
/// Reads fits' episodes from the journals. It keeps what it read for a small learner, whose fits come in quick succession, so
/// the next one reads only what is new. It blocks, and belongs on a fit's own thread.
/// </summary>
internal sealed class TrainingReader(IJournalStore journals)
{
    private const long Budget = 64 << 20;
    private const long LargestKept = Budget / 4;

    private readonly SizedCache<LearnerFolder, Reading> _readings = new(Budget);
    private readonly Lock _gate = new();

    /// <summary>
    /// The latest <paramref name="most"/> usable episodes, in an order that depends only on what the journals hold. A
    /// caller that changes which starts it ignores must also begin with new cursors. With the shards'
    /// <paramref name="outlines"/> it reads from their ends backwards, and only as far as it must.
    /// </summary>
    public TrainingData Read(
        ShardReport[] shards,
        long[] cursors,
        int most,
        CancellationToken cancellation,
        Predicate<DateTimeOffset>? ignores = null,
        JournalSpan[][]? outlines = null)
    {
        var folder = shards[0].Folder;
        var inJob = folder.Learner.IsJob;
        var kept = Take(folder) is { } last && last.LeadsTo(shards, cursors, most) ? last : null;

        // The cursors lead to the episodes of the last fit and those since, which are a few percent more.
        var expected = (int)Math.Min(most + (most / 8), shards.Sum(shard => shard.Counts.Teaching(inJob)));
        var latest = kept?.Episodes ?? new LatestEpisodes(most, expected);
        var next = Array.ConvertAll(shards, shard => shard.End);
        var readFrom = Array.ConvertAll(shards, shard => shard.End);
        foreach (var starts in outlines is null ? [new long[shards.Length]] : BackwardSearch.Rounds(outlines, latest, most))
        {
            foreach (var shard in shards)
            {
                var first = kept?.Shards[shard.Shard].End ?? cursors[shard.Shard];
                ReadBackTo(shard, Math.Max(first, starts[shard.Shard]));
            }
        }

        var isReusable = Array.TrueForAll(shards, shard => next[shard.Shard] == shard.End && !shard.IsErasing);
        var data = new TrainingData(latest.ToTable(next), next);
        if (isReusable && latest.Bytes <= LargestKept)
        {
            lock (_gate)
            {
                _readings.Add(folder, new Reading(latest, shards, next, most), latest.Bytes);
            }
        }

        return data;

        void ReadBackTo(ShardReport shard, long from)
        {
            var entries = journals.ReadAsync(shard with { End = readFrom[shard.Shard] }, from, cancellation);
            readFrom[shard.Shard] = Math.Min(readFrom[shard.Shard], from);
            foreach (var entry in entries.ToBlockingEnumerable(cancellation))
            {
                Pace.MayPause();
                foreach (var episode in JournalBatch.ReadClosed(entry.Bytes, shard.Floor))
                {
                    if (!episode.IsOldEnough(shard.OldEnough))
                    {
                        next[shard.Shard] = Math.Min(next[shard.Shard], entry.Position);
                    }
                    else if (episode.Teaches(inJob) && ignores?.Invoke(episode.StartedAt) != true)
                    {
                        latest.Add(episode, shard.Shard, entry.Position);
                    }
                }
            }
        }
    }

    /// <summary>Drops what is kept of a learner's episodes.</summary>
    public void Forget(LearnerFolder folder) => Take(folder);

    private Reading? Take(LearnerFolder folder)
    {
        lock (_gate)
        {
            return _readings.TryRemove(folder, out var reading) ? reading : null;
        }
    }

    /// <summary>What a fit read, up to the ends of these reports, and the cursors that it gave.</summary>
    private sealed record Reading(LatestEpisodes Episodes, ShardReport[] Shards, long[] Cursors, int Most)
    {
        /// <summary>Whether reading from the cursors would give these episodes again, and then only new ones.</summary>
        public bool LeadsTo(ShardReport[] shards, long[] cursors, int most) =>
            most == Most && ReferenceEquals(cursors, Cursors) && Shards.Zip(shards).All(pair =>
                pair.First.Floor == pair.Second.Floor
                && pair.First.Erased == pair.Second.Erased
                && pair.First.OldEnough <= pair.Second.OldEnough);
    }
}
