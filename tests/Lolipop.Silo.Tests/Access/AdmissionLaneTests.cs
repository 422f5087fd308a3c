using Lolipop.Silo.Access;
using Microsoft.Extensions.Time.Testing;

namespace Lolipop.Silo.Tests.Access;

public sealed class AdmissionLaneTests
{
    private const int Heavy = 64;

    private readonly FakeTimeProvider _clock = new();

    [Theory]
    [InlineData(8, true, 40, 280)]
    [InlineData(32, true, 40, 40)]
    [InlineData(8, true, 900, 500)]
    [InlineData(64, true, 40, 0)]
    [InlineData(8, false, 40, 0)]
    public void A_request_that_outweighed_its_share_in_anothers_way_delays_the_next(int share, bool inTheWay, int ran, int wait)
    {
        var lane = Run(share, inTheWay, ran);

        var next = lane.Enter(Heavy, share);
        var waited = 0;
        for (; !next.IsCompleted && waited < 1000; waited++)
        {
            _clock.Advance(TimeSpan.FromMilliseconds(1));
            lane.Admit(share);
        }

        Assert.Equal(wait, waited);
    }

    [Fact]
    public void Meanwhile_the_tenants_small_requests_run() =>
        Assert.True(Run(share: 8, inTheWay: true, milliseconds: 40).Enter(1, share: 8).IsCompleted);

    private AdmissionLane Run(int share, bool inTheWay, int milliseconds)
    {
        var lane = new AdmissionLane(_clock);
        Assert.True(lane.Enter(Heavy, share).IsCompleted);
        if (inTheWay)
        {
            lane.NoteBystander();
        }

        _clock.Advance(TimeSpan.FromMilliseconds(milliseconds));
        lane.Leave(Heavy, share);
        return lane;
    }
}
