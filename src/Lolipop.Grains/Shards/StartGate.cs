using System.Diagnostics;
using Lolipop.Grains.Refusals;

namespace Lolipop.Grains.Shards;

/// <summary>Finds permits for a shard's new episodes, and holds the request while the lack of them is a passing one.</summary>
internal sealed class StartGate(CoordinatorLink link, StartPermits permits)
{
    /// <summary>
    /// Reserves up to <paramref name="count"/> permits. The caller releases each in the same turn as it stages the start, or
    /// gives it up.
    /// </summary>
    public async ValueTask<(int Reserved, Refusal? ForTheRest)> ReserveAsync(
        int count, bool alone, CancellationToken cancellation)
    {
        if (count == 0 || (permits.Free >= count && permits.IsCurrent))
        {
            permits.Reserve(count);
            return (count, null);
        }

        var since = Stopwatch.GetTimestamp();
        permits.Wanted += count;
        try
        {
            while (true)
            {
                var backpressure = (await link.RequestGrantAsync()).Backpressure;
                var free = (int)Math.Clamp(permits.Free, 0, count);
                if (free == count || Stopwatch.GetElapsedTime(since) >= (alone ? backpressure?.HoldAlone : backpressure?.Hold))
                {
                    permits.Reserve(free);
                    return (free, backpressure?.Refusal);
                }

                await link.WaitForChangeAsync().WaitAsync(cancellation);
            }
        }
        finally
        {
            permits.Wanted -= count;
        }
    }

    public void Release(int count) => permits.Release(count);
}
