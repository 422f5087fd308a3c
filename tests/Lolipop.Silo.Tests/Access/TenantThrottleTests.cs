using Lolipop.Grains.Refusals;
using Lolipop.Silo.Access;
using Microsoft.Extensions.Time.Testing;

namespace Lolipop.Silo.Tests.Access;

public sealed class TenantThrottleTests
{
    private readonly TenantThrottle _throttle = new(TimeProvider.System);

    [Fact]
    public void Requests_in_progress_are_bounded_until_one_leaves()
    {
        Assert.All(Enumerable.Range(0, 1024), _ => Assert.Null(_throttle.TryEnter(requestsPerSecond: null)));

        Assert.Equal("overloaded", _throttle.TryEnter(requestsPerSecond: null)?.Code);
        _throttle.Leave();
        Assert.Null(_throttle.TryEnter(requestsPerSecond: null));
    }

    [Fact]
    public void A_batch_costs_a_request_for_every_four_items_and_a_changed_quota_forgives_the_debt()
    {
        var clock = new FakeTimeProvider();
        var throttle = new TenantThrottle(clock);
        Assert.Null(throttle.TryEnter(requestsPerSecond: 100));
        throttle.ChargeForBatch(items: 1000);

        clock.Advance(TimeSpan.FromSeconds(1.5));
        Assert.Equal("rate_limited", throttle.TryEnter(requestsPerSecond: 100)?.Code);
        clock.Advance(TimeSpan.FromSeconds(0.02));
        Assert.Null(throttle.TryEnter(requestsPerSecond: 100));

        Assert.Null(throttle.TryEnter(requestsPerSecond: 1));
    }

    [Fact]
    public void Bodies_in_progress_are_bounded_until_one_is_released()
    {
        var first = _throttle.Hold(100 << 20);

        Assert.Equal(429, Assert.Throws<RefusedException>(() => _throttle.Hold(29 << 20)).Refusal.Status);
        first.Dispose();
        _throttle.Hold(128 << 20).Dispose();
    }
}
