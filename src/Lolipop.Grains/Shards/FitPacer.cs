using System.Diagnostics;

namespace Lolipop.Grains.Shards;

/// <summary>Keeps a quick caller from outrunning a young learner's fits.</summary>
internal sealed class FitPacer(CoordinatorLink link)
{
    public static readonly TimeSpan LongestWait = TimeSpan.FromMilliseconds(500);

    /// <summary>Reports now, and waits a little if the learner's fits have fallen behind its outcomes.</summary>
    public async Task KeepPaceAsync()
    {
        var since = Stopwatch.GetTimestamp();
        while ((await link.RequestGrantAsync()).IsBehind && Stopwatch.GetElapsedTime(since) < LongestWait)
        {
            await link.WaitForChangeAsync();
        }
    }
}
