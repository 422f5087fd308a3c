using Lolipop.Grains.Contracts;
using Lolipop.Grains.Journals;

namespace Lolipop.Grains.Tests.Journals;

public sealed class BackwardSearchTests
{
    private const int Shards = 3;
    private const int InShard = 10_000;
    private const int InSpan = 100;

    [Theory]
    [InlineData(1, 1000)]
    [InlineData(2000, 4000)]
    [InlineData(int.MaxValue, Shards * InShard)]
    public void It_leads_to_every_latest_start_and_to_few_others(int most, int mostRead)
    {
        // An episode's position is its place in its journal, where it was written up to 150 places after it started.
        var random = new Random(most);
        var journals = Enumerable.Range(0, Shards)
            .Select(_ => Enumerable.Range(200, InShard).Select(tick => (long)tick - random.Next(150)).ToArray()).ToArray();
        var (latest, ends, read) = (new LatestStarts(most), Enumerable.Repeat(InShard, Shards).ToArray(), new List<long>());
        var kept = new List<long>();

        foreach (var positions in BackwardSearch.Rounds(Array.ConvertAll(journals, OutlineOf), latest, most))
        {
            for (var shard = 0; shard < Shards; shard++)
            {
                var ticks = journals[shard][(int)positions[shard]..ends[shard]];
                ends[shard] -= ticks.Length;
                read.AddRange(ticks);
                kept.AddRange(ticks.Where(tick => latest.TryAdd(new DateTimeOffset(tick, TimeSpan.Zero))));
            }
        }

        Assert.Equal(journals.SelectMany(ticks => ticks).OrderDescending().Take(most), kept.OrderDescending().Take(most));
        Assert.InRange(read.Count, 1, mostRead);
    }

    private static JournalSpan[] OutlineOf(long[] journal) =>
    [
        .. journal.Chunk(InSpan).Select((ticks, span) =>
            new JournalSpan(span * InSpan, (span + 1) * InSpan, Bytes: 400 * InSpan, ticks.Min(), ticks.Max(), Statuses: 0)),
    ];
}
