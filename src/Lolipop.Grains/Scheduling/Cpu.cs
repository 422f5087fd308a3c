using System.Runtime.InteropServices;

namespace Lolipop.Grains.Scheduling;

/// <summary>
/// A silo's lanes for CPU-bound work, each shared fairly among tenants. Long work never queues ahead of short work.
/// </summary>
internal sealed class Cpu
{
    private const int SmallFitEpisodes = 100_000;
    private const int Niceness = 15;

    private static readonly int HalfTheCores = Math.Max(1, Environment.ProcessorCount / 2);

    private readonly FairScheduler _smallFits = new("Lolipop fit", HalfTheCores, int.MaxValue);
    private readonly FairScheduler _largeFits = new("Lolipop large fit", HalfTheCores, int.MaxValue, YieldToRequests);

    /// <summary>Policy covers, which starts wait for.</summary>
    public FairScheduler Covers { get; } = new("Lolipop cover", Environment.ProcessorCount, maxWaiting: 20_000);

    /// <summary>Work that one request asks for, such as a plan or an evaluation.</summary>
    public FairScheduler Queries { get; } = new("Lolipop query", HalfTheCores, maxWaiting: 64);

    /// <summary>The lane for a fit on this many episodes. A learner runs one fit at a time, which bounds the queue.</summary>
    public FairScheduler Fits(long episodes) => episodes <= SmallFitEpisodes ? _smallFits : _largeFits;

    private static void YieldToRequests()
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
    }

    [DllImport("libc", EntryPoint = "nice")]
    private static extern int Nice(int increment);
}
