using Lolipop.Core.Problems;
using Lolipop.Grains.Fitting;
using static Lolipop.Grains.Tests.Support.Samples;

namespace Lolipop.Grains.Tests.Fitting;

public sealed class LatestEpisodesTests
{
    [Theory]
    [InlineData(1)]
    [InlineData(700)]
    [InlineData(20_000)]
    public void It_keeps_what_a_stable_sort_of_every_episode_would(int most)
    {
        var (random, latest) = (new Random(most), new LatestEpisodes(most, expected: 0));
        var records = Enumerable.Range(0, 9000).Select(position => (
            Position: position,
            Shard: position / 3000,
            Episode: Completed($"e{position}", Monday.AddSeconds((position % 3000 / 10) + random.Next(20))) with
            {
                Context = new Context([random.Next(50)], [$"plan {random.Next(3)}"]),
                Steps = [.. Enumerable.Repeat(new Step(0, 1, position), 1 + random.Next(3))],
            })).ToList();
        long[] cursors = [9000, 9000, 9000];

        records.ForEach(record => latest.Add(record.Episode, record.Shard, record.Position));
        var table = latest.ToTable(cursors);

        var expected = records.OrderBy(record => record.Episode.StartedAt).TakeLast(most).ToList();
        Assert.Equal(expected.Select(record => record.Episode.Context), table.Select(trajectory => trajectory.Context));
        Assert.Equal(expected.Select(record => record.Episode.Steps), table.Select(trajectory => trajectory.Steps));
        Assert.All(cursors, (cursor, shard) => Assert.Equal(
            expected.Where(record => record.Shard == shard).Select(record => record.Position).Append(9000).Min(), cursor));
    }
}
