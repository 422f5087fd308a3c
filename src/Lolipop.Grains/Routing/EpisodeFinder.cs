using Lolipop.Core.Specs;
using Lolipop.Grains.Contracts;
using Lolipop.Grains.Episodes;
using Lolipop.Grains.Ids;
using Lolipop.Grains.Journals;
using Lolipop.Storage;

namespace Lolipop.Grains.Routing;

/// <summary>Asks for the latest <c>Limit</c> episodes that match, of those that come before a position in the list.</summary>
internal sealed record EpisodeQuery(EpisodeStatus? Status, TimeRange Starts, int Limit, ListPosition? Before)
{
    /// <summary>The first position past the matches.</summary>
    public ListPosition End =>
        Before is { } before && before.Start < Starts.To.UtcTicks ? before : new(Starts.To.UtcTicks, default);

    public bool Finds(EpisodeStatus record) => Status is null || record == Status;
}

/// <summary>
/// Lists a learner's episodes, newest first. An episode's start never changes, so paging meets each once, whatever closes
/// meanwhile. It reads only the spans of the journals that can hold a page's episodes.
/// </summary>
internal sealed class EpisodeFinder(IGrainFactory grains, IJournalStore journals)
{
    private const int SpansAtOnce = 8;

    /// <summary>A page, and the position that the next one comes before, if there is a next.</summary>
    public async Task<(EpisodeReply[] Episodes, ListPosition? Next)> FindAsync(
        LearnerId learner, EpisodeQuery query, CancellationToken cancellation)
    {
        var shards = await grains.Coordinator(learner).PollShardsAsync();
        var found = query.Status == EpisodeStatus.Open
            ? await FindOpenAsync(learner, shards.Length, query)
            : await SearchAsync(learner, shards, query, cancellation);
        var page = found.OrderDescending().Take(query.Limit).ToArray();

        var episodes = new EpisodeReply?[page.Length];
        await Task.WhenAll(page.Index().GroupBy(item => item.Item.Key.ShardOf(shards.Length)).Select(async group =>
        {
            var replies = await grains.Shard(learner, group.Key).GetManyAsync([.. group.Select(item => item.Item.Key)]);
            foreach (var (item, reply) in group.Zip(replies))
            {
                episodes[item.Index] = reply;
            }
        }));

        // One may have closed or been erased since it was found.
        var matching = episodes.OfType<EpisodeReply>().Where(episode => episode.Status == (query.Status ?? episode.Status));
        return ([.. matching], found.Count > query.Limit ? page[^1] : null);
    }

    private async Task<IReadOnlyCollection<ListPosition>> FindOpenAsync(LearnerId learner, int shards, EpisodeQuery query)
    {
        var parts = grains.Shards(learner, shards)
            .Select(shard => shard.ListOpenAsync(query.Starts.From.UtcTicks, query.End, query.Limit + 1));
        return [.. (await Task.WhenAll(parts)).SelectMany(part => part)];
    }

    private async Task<IReadOnlyCollection<ListPosition>> SearchAsync(
        LearnerId learner, ShardReport[] shards, EpisodeQuery query, CancellationToken cancellation)
    {
        var end = query.End;
        var outlines = await Task.WhenAll(grains.Shards(learner, shards.Length).Select(shard => shard.GetOutlineAsync()));
        var spans =
            from shard in shards
            from span in outlines[shard.Shard]
            where span.Overlaps(query.Starts) && span.Earliest <= end.Start
            where Enum.GetValues<EpisodeStatus>().Any(status => query.Finds(status) && span.Has(status))
            orderby span.Latest descending
            select (shard, span);

        var kept = new SortedSet<ListPosition>();
        var wanted = spans.TakeWhile(next => kept.Count <= query.Limit || next.span.Latest >= kept.Min.Start);
        foreach (var some in wanted.Chunk(SpansAtOnce))
        {
            await Task.WhenAll(some.Select(next => SearchSpanAsync(next.shard, next.span)));
        }

        return kept;

        async Task SearchSpanAsync(ShardReport shard, JournalSpan span)
        {
            await foreach (var entry in journals.ReadAsync(shard, span, cancellation))
            {
                foreach (var episode in Candidates(entry, shard.Floor, query))
                {
                    var position = new ListPosition(episode.StartedAt.UtcTicks, EpisodeKey.Of(episode.Id));
                    lock (kept)
                    {
                        if (position.CompareTo(end) < 0 && kept.Add(position) && kept.Count > query.Limit + 1)
                        {
                            kept.Remove(kept.Min);
                        }
                    }
                }
            }
        }
    }

    private static IEnumerable<Episode> Candidates(JournalEntry entry, long floor, EpisodeQuery query)
    {
        var opened = query.Status is null ? JournalBatch.ReadAll(entry.Bytes, RecordKind.Open) : [];
        return opened.Select(found => ((EpisodeRecord)found.Record).Episode)
            .Concat(JournalBatch.ReadClosed(entry.Bytes, floor))
            .Where(episode => query.Finds(episode.Status) && episode.StartedAt >= query.Starts.From);
    }
}
