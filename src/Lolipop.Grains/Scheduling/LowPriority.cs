using System.Diagnostics;
using System.Runtime.InteropServices;
using Lolipop.Core.Numerics;

namespace Lolipop.Grains.Scheduling;

/// <summary>
/// Makes a thread give way to requests. A low priority isn't enough, since a request that wakes still waits for the thread's time
/// slice to end. So the thread also looks at the thread pool, and rests when work is waiting there.
/// </summary>
internal static class LowPriority
{
    private const int Niceness = 10;

    private static readonly TimeSpan BetweenLooks = TimeSpan.FromMilliseconds(1);
    private static readonly TimeSpan Rest = TimeSpan.FromMilliseconds(10);

    public static void ApplyToThisThread()
    {
        // .NET ignores thread priorities on Linux, where nice applies to the calling thread alone.
        if (OperatingSystem.IsLinux())
        {
            _ = Nice(Niceness);
        }
        else
        {
            Thread.CurrentThread.Priority = ThreadPriority.Lowest;
        }

        var lookedAt = 0L;
        Pace.SetForThisThread(() =>
        {
            if (Stopwatch.GetElapsedTime(lookedAt) >= BetweenLooks)
            {
                if (ThreadPool.PendingWorkItemCount > 0)
                {
                    Thread.Sleep(Rest);
                }

                lookedAt = Stopwatch.GetTimestamp();
            }
        });
    }

    [DllImport("libc", EntryPoint = "nice")]
    private static extern int Nice(int increment);
}
