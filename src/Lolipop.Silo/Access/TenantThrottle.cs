using Lolipop.Grains.Refusals;

namespace Lolipop.Silo.Access;

/// <summary>
/// One tenant's limits on this silo: a token bucket for its request rate, and a bound on its requests in progress.
/// </summary>
internal sealed class TenantThrottle(TimeProvider clock)
{
    private const int MaxInProgress = 1024;
    private const int MaxBodyBytes = 128 << 20;

    private static readonly Refusal Overloaded =
        new(429, "overloaded", $"The tenant has {MaxInProgress} requests in progress. Send fewer at once, or use /batch.");

    private readonly Lock _gate = new();
    private int _inProgress;
    private long _bodyBytes;
    private double _spent;
    private long _refilledAt = clock.GetTimestamp();

    /// <summary>Admits a request, which must then <see cref="Leave"/>, or says why not.</summary>
    public Refusal? TryEnter(int? requestsPerSecond)
    {
        if (requestsPerSecond is { } rate && !TrySpend(rate))
        {
            return new(429, "rate_limited", $"The tenant is over its requestsPerSecond of {rate}. Slow down, or use /batch.");
        }

        if (Interlocked.Increment(ref _inProgress) <= MaxInProgress)
        {
            return null;
        }

        Leave();
        return Overloaded;
    }

    public void Leave() => Interlocked.Decrement(ref _inProgress);

    /// <summary>Counts memory that a request's body takes against the tenant, until the result is disposed.</summary>
    public IDisposable Hold(long bytes)
    {
        var held = new Held(this, bytes);
        if (Interlocked.Add(ref _bodyBytes, bytes) <= MaxBodyBytes)
        {
            return held;
        }

        held.Dispose();
        throw Refuse.Busy("overloaded", $"The tenant has {MaxBodyBytes >> 20} MB of requests in progress. Send fewer at once.");
    }

    private bool TrySpend(int rate)
    {
        lock (_gate)
        {
            var now = clock.GetTimestamp();
            _spent = Math.Clamp(_spent - (clock.GetElapsedTime(_refilledAt, now).TotalSeconds * rate), 0, rate);
            _refilledAt = now;
            var affordable = _spent + 1 <= rate;
            _spent += affordable ? 1 : 0;
            return affordable;
        }
    }

    private sealed class Held(TenantThrottle throttle, long bytes) : IDisposable
    {
        public void Dispose() => Interlocked.Add(ref throttle._bodyBytes, -bytes);
    }
}
