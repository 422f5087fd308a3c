using Lolipop.Grains.Statistics;
using static Lolipop.Grains.Tests.Support.Samples;

namespace Lolipop.Grains.Tests.Statistics;

public sealed class ReturnHistoryTests
{
    [Fact]
    public void Histories_of_different_scales_merge_into_the_one_that_all_their_episodes_would_make()
    {
        var (whole, busy, brief, random) = (new ReturnHistory(), new ReturnHistory(), new ReturnHistory(), new Random(1));
        for (var i = 0; i < 5000; i++)
        {
            var (time, total, baseline) = (Monday.AddMinutes(i), random.Next(4) / 4.0, i % 10 == 0);
            whole.Add(time, total, baseline);
            (i < 20 ? brief : busy).Add(time, total, baseline);
        }

        brief.Add(busy);

        Assert.Equal(whole.ToPoints(), brief.ToPoints());
        Assert.InRange(whole.ToPoints().Length, 64, 128);
        Assert.Equal(
            (4500, 500), (whole.ToPoints().Sum(point => point.Episodes), whole.ToPoints().Sum(point => point.HoldoutEpisodes)));
    }
}
