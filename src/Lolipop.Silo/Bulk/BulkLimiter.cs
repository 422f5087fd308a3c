using System.Threading.RateLimiting;
using Lolipop.Grains.Refusals;
using Lolipop.Logs.Text;

namespace Lolipop.Silo.Bulk;

/// <summary>
/// Limits how many imports, exports and evaluations a tenant runs at once on a silo, since each holds much memory or disk.
/// </summary>
internal sealed class BulkLimiter(ScratchSpace scratch) : IDisposable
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

    /// <summary>A log that spills within the silo's budget of scratch space.</summary>
    public SortedLog CreateLog() => new(scratch);

    public void Dispose() => _limiter.Dispose();
}
