using Lolipop.Grains.Contracts;

namespace Lolipop.Grains.Journals;

/// <summary>The latest of the episodes that a <see cref="BackwardSearch"/> has led to so far.</summary>
internal interface ILatestStarts
{
    /// <summary>How many are held, which may be more than will be kept.</summary>
    int Count { get; }

    /// <summary>The tick of the earliest start that will be kept, or 0 while there is room for any.</summary>
    long FindEarliestKept();
}

/// <summary>
/// Finds how far back in the shards' journals their latest episodes go. It takes a few long steps, since on Azure a read fetches
/// the rest of its segment however little of it is wanted.
/// </summary>
internal static class BackwardSearch
{
    /// <summary>Few episodes take less, so the first step seldom goes too far.</summary>
    private const int LeastEpisodeBytes = 32;

    private const int MostGrowth = 8;
    private const double Margin = 1.05;

    /// <summary>
    /// Gives a position for each shard, and expects the episodes from there on to be in <paramref name="latest"/> before it gives
    /// earlier ones. It ends when nothing unread can be among the latest <paramref name="most"/>.
    /// </summary>
    public static IEnumerable<long[]> Rounds(JournalSpan[][] outlines, ILatestStarts latest, int most)
    {
        var unread = new Queue<(int Shard, JournalSpan Span)>(
            outlines.SelectMany((spans, shard) => spans.Select(span => (shard, span)))
                .OrderByDescending(each => each.span.Latest));
        var starts = Array.ConvertAll(outlines, spans => spans[^1].End);
        var bytes = 0L;
        var wanted = (double)most * LeastEpisodeBytes;
        var earliest = 0L;
        while (MayHoldMore())
        {
            // Once there are enough episodes, it is known which spans may hold later ones.
            while (MayHoldMore() && (earliest > 0 || bytes < wanted))
            {
                var (shard, span) = unread.Dequeue();
                starts[shard] = Math.Min(starts[shard], span.Position);
                bytes += span.Bytes;
            }

            yield return starts;
            earliest = latest.FindEarliestKept();
            wanted = bytes * Math.Min(MostGrowth, Margin * most / Math.Max(1, latest.Count));
        }

        bool MayHoldMore() => unread.TryPeek(out var newest) && newest.Span.Latest >= earliest;
    }
}
