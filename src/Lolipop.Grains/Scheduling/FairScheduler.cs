using System.Diagnostics;
using Lolipop.Grains.Refusals;

namespace Lolipop.Grains.Scheduling;

/// <summary>
/// Runs CPU-bound work on threads of its own, so that it never starves the pool that serves requests. The next piece of work
/// comes from the waiting tenant that has used the least time, and one thread is always left for a second tenant.
/// </summary>
/// <param name="name">Names the threads.</param>
/// <param name="threadsPerTenant">How much of one tenant's work runs at once.</param>
/// <param name="maxWaiting">How much of one tenant's work may wait before more is refused.</param>
/// <param name="prepareThread">Runs first on each new thread.</param>
internal sealed class FairScheduler(string name, int threadsPerTenant, int maxWaiting, Action? prepareThread = null)
{
    private static readonly TimeSpan IdleThreadLife = TimeSpan.FromSeconds(20);

    // Monitor.Wait needs a plain object.
    private readonly object _gate = new();
    private readonly Dictionary<string, Share> _shares = [];
    private int _threads;
    private int _idleThreads;

    /// <summary>Runs work in its turn, unless it has been cancelled by then.</summary>
    public Task<T> RunAsync<T>(string tenant, Func<T> work, CancellationToken cancellation = default)
    {
        var item = new Work<T>(work, cancellation);
        lock (_gate)
        {
            var share = ShareOf(tenant);
            if (share.Waiting.Count >= maxWaiting)
            {
                throw Refuse.Busy(
                    "overloaded", "Too much of this tenant's work is waiting for the CPU. Send fewer requests at once.");
            }

            share.Waiting.Enqueue(item);
            if (share.Running + share.Waiting.Count <= threadsPerTenant)
            {
                WakeOrStartThread();
            }
        }

        return item.Task;
    }

    private Share ShareOf(string tenant)
    {
        if (!_shares.TryGetValue(tenant, out var share))
        {
            // A newcomer starts level with the least served: it neither waits behind history nor banks its idle time.
            share = new Share(tenant) { Used = _shares.Count == 0 ? 0 : _shares.Values.Min(other => other.Used) };
            _shares.Add(tenant, share);
        }

        return share;
    }

    private void WakeOrStartThread()
    {
        if (_idleThreads > 0)
        {
            _idleThreads--;
            Monitor.Pulse(_gate);
        }
        else if (_threads <= threadsPerTenant)
        {
            _threads++;
            new Thread(Serve) { Name = name, IsBackground = true }.UnsafeStart();
        }
    }

    private void Serve()
    {
        prepareThread?.Invoke();
        while (Take() is var (share, work))
        {
            var started = Stopwatch.GetTimestamp();
            work.Run();
            lock (_gate)
            {
                share.Used += Stopwatch.GetTimestamp() - started;
                if (--share.Running == 0 && share.Waiting.Count == 0)
                {
                    _shares.Remove(share.Tenant);
                }
            }
        }
    }

    private (Share, IWork)? Take()
    {
        lock (_gate)
        {
            for (bool woken = true; ; woken = Sleep())
            {
                if (LeastServed() is { } share)
                {
                    share.Running++;
                    return (share, share.Waiting.Dequeue());
                }

                if (!woken)
                {
                    _threads--;
                    return null;
                }
            }
        }
    }

    private bool Sleep()
    {
        _idleThreads++;
        var woken = Monitor.Wait(_gate, IdleThreadLife);
        if (!woken)
        {
            _idleThreads = Math.Max(0, _idleThreads - 1);
        }

        return woken;
    }

    private Share? LeastServed()
    {
        Share? least = null;
        foreach (var share in _shares.Values)
        {
            if (share.Waiting.Count > 0 && share.Running < threadsPerTenant && (least is null || share.Used < least.Used))
            {
                least = share;
            }
        }

        return least;
    }

    private interface IWork
    {
        void Run();
    }

    private sealed class Work<T>(Func<T> work, CancellationToken cancellation)
        : TaskCompletionSource<T>(TaskCreationOptions.RunContinuationsAsynchronously), IWork
    {
        public void Run()
        {
            try
            {
                cancellation.ThrowIfCancellationRequested();
                SetResult(work());
            }
            catch (OperationCanceledException) when (cancellation.IsCancellationRequested)
            {
                SetCanceled(cancellation);
            }
            catch (Exception exception)
            {
                SetException(exception);
            }
        }
    }

    private sealed class Share(string tenant)
    {
        public string Tenant => tenant;

        public Queue<IWork> Waiting { get; } = new();

        public int Running { get; set; }

        public long Used { get; set; }
    }
}
