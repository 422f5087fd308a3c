using System.Threading.RateLimiting;
using Lolipop.Grains.Refusals;

namespace Lolipop.Silo.Bulk;

/// <summary>
/// Limits how many imports, exports and evaluations a tenant runs at once on a silo, since each holds much memory or disk.
/// </summary>
internal sealed class BulkLimiter : IDisposable
{
    private const int Running = 2;
    private const int Waiting = 32;

    private readonly PartitionedRateLimiter<string> _limiter = PartitionedRateLimiter.Create<string, string>(tenant =>
        RateLimitPartition.GetConcurrencyLimiter(tenant, _ => new() { PermitLimit = Running, QueueLimit = Waiting }));

    /// <summary>Waits for a turn, which lasts until the result is disposed.</summary>
    public async Task<IDisposable> EnterAsync(string tenant, CancellationToken cancellation) =>
        await _limiter.AcquireAsync(tenant, cancellationToken: cancellation) is { IsAcquired: true } turn
            ? turn
            : throw Refuse.Busy(
                "overloaded", $"{Waiting} imports, exports or evaluations are already waiting. Let some finish first.");

    public void Dispose() => _limiter.Dispose();
}
