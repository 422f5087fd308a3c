using Lolipop.Core.Learning;
using Lolipop.Core.Specs;

namespace Lolipop.Core.Tests.Learning;

public class EpochScheduleTests
{
    [Fact]
    public void Doubling_has_epochs_that_end_at_H_times_a_power_of_two() =>
        Assert.Equal(
            [2, 4, 6, 8, 10, 12, 16, 20, 24, 32, 40, 48],
            Segments(Examples.Spec("""{"schedule": "doubling"}"""), 48).Select(s => s.End));

    [Fact]
    public void A_known_total_has_the_papers_epochs_and_ends_there()
    {
        // T/H is 10,000, and 2·10,000^(1 − 2⁻ᵐ) is 200, 2,000, 6,324.6 and 11,246.8.
        var spec = Examples.Spec("""{"totalEpisodes": 30000}""");

        Assert.Equal([600, 6000, 18_975, 30_000, 60_000], Segments(spec, 60_000).Where(s => s.Layer == 2).Select(s => s.End));
        Assert.Equal(4, new EpochSchedule(spec).Epochs);
    }

    [Theory]
    [InlineData(1_000)]
    [InlineData(1_000_000)]
    [InlineData(1_000_000_000)]
    public void Fits_grow_as_log_T_or_as_log_log_T_when_T_is_known(int total)
    {
        const int horizon = 3;

        Assert.InRange(Segments(Examples.Spec(), total).Count, 1, 6 * horizon * Math.Log2(total));
        Assert.InRange(Segments(Examples.Spec("""{"tuning": "paper"}"""), total).Count, 1, horizon * Math.Log2(total));
        Assert.InRange(
            Segments(Examples.Spec($$"""{"totalEpisodes": {{total}} }"""), total).Count,
            1,
            horizon * Math.Ceiling(Math.Log2(Math.Log2(total))));
    }

    [Fact]
    public void With_a_window_fits_keep_coming() =>
        Assert.Equal(200, new EpochSchedule(Examples.Spec("""{"window": 5000}""")).Locate(4_000_000_000).Length);

    [Fact]
    public void A_job_has_two_epochs_of_equal_segments() => Assert.Equal(
        [(1, 0, 16), (1, 1, 33), (1, 2, 50), (2, 0, 66), (2, 1, 83), (2, 2, 100)],
        Segments(SpecReader.ReadJob(Examples.Json("""{"episodes": 100}""")), 100).Select(s => (s.Epoch, s.Layer, (int)s.End)));

    private static List<Segment> Segments(LearnerSpec spec, long total)
    {
        var schedule = new EpochSchedule(spec);
        List<Segment> segments = [schedule.Locate(0)];
        while (segments[^1].End < total)
        {
            segments.Add(schedule.Locate(segments[^1].End));
        }

        return segments;
    }
}
