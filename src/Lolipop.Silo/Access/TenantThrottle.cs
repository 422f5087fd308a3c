using Lolipop.Grains.Refusals;

namespace Lolipop.Silo.Access;

/// <summary>
/// One tenant's limits on this silo: a token bucket for its request rate, and a bound on its requests in progress.
/// </summary>
internal sealed class TenantThrottle(TimeProvider clock)
{
    /// <summary>So many items of a batch cost the server about as much as one request does.</summary>
    private const int ItemsPerRequest = 4;

    private const int MaxInProgress = 1024;
    private const int MaxBodyBytes = 128 << 20;

    private static readonly Refusal Overloaded =
        new(429, "overloaded", $"The tenant has {MaxInProgress} requests in progress. Send fewer at once, or use /batch.");

    private readonly Lock _gate = new();
    private int _inProgress;
    private long _bodyBytes;
    private int? _rate;
    private double _spent;
    private long _refilledAt = clock.GetTimestamp();

    /// <summary>Admits a request, which must then <see cref="Leave"/>, or says why not.</summary>
    public Refusal? TryEnter(int? requestsPerSecond)
    {
        if (!TrySpend(requestsPerSecond))
        {
            return new(429, "rate_limited", $"The tenant is over its requestsPerSecond of {_rate}. Slow down, or use /batch.");
        }

        if (Interlocked.Increment(ref _inProgress) <= MaxInProgress)
        {
            return null;
        }

        Leave();
        return Overloaded;
    }

    public void Leave() => Interlocked.Decrement(ref _inProgress);

    /// <summary>Charges an admitted batch for its items. Later requests wait until any debt is paid.</summary>
    public void ChargeForBatch(int items)
    {
        lock (_gate)
        {
            _spent += Math.Max(0, (items / ItemsPerRequest) - 1);
        }
    }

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

    private bool TrySpend(int? requestsPerSecond)
    {
        lock (_gate)
        {
            // A changed quota starts afresh.
            _spent = requestsPerSecond == _rate ? _spent : 0;
            _rate = requestsPerSecond;
            if (_rate is not { } rate)
            {
                return true;
            }

            var now = clock.GetTimestamp();
            _spent = Math.Max(0, _spent - (clock.GetElapsedTime(_refilledAt, now).TotalSeconds * rate));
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
