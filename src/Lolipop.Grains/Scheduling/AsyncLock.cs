using System.Diagnostics.CodeAnalysis;

namespace Lolipop.Grains.Scheduling;

/// <summary>Keeps apart the asynchronous steps of a reentrant grain that must not interleave.</summary>
[SuppressMessage("Design", "CA1001", Justification = "The semaphore's wait handle is never made, so it holds nothing.")]
internal sealed class AsyncLock
{
    private readonly SemaphoreSlim _semaphore = new(1);

    /// <summary>Waits for the lock, which is held until the result is disposed.</summary>
    public async ValueTask<Releaser> LockAsync()
    {
        await _semaphore.WaitAsync();
        return new Releaser(_semaphore);
    }

    internal readonly struct Releaser(SemaphoreSlim semaphore) : IDisposable
    {
        public void Dispose() => semaphore.Release();
    }
}
