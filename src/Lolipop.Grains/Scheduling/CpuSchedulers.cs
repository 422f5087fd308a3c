namespace Lolipop.Grains.Scheduling;

/// <summary>
/// A silo's lanes for CPU-bound work, each shared fairly among tenants. Long work never queues ahead of short work.
/// </summary>
internal sealed class CpuSchedulers
{
    private const int SmallFitEpisodes = 100_000;

    private readonly FairScheduler _smallFits = new("Lolipop fit", HalfTheCores, int.MaxValue);
    private readonly FairScheduler _bulk = new("Lolipop bulk", HalfTheCores, int.MaxValue, LowPriority.ApplyToThisThread);

    public static int HalfTheCores { get; } = Math.Max(1, Environment.ProcessorCount / 2);

    /// <summary>Policy covers, which starts wait for.</summary>
    public FairScheduler Covers { get; } = new("Lolipop cover", Environment.ProcessorCount, maxWaiting: 20_000);

    /// <summary>Work that one request asks for, such as a plan or an evaluation.</summary>
    public FairScheduler Queries { get; } = new("Lolipop query", HalfTheCores, maxWaiting: 64);

    /// <summary>Runs what a request asks for, among the queries unless it is <paramref name="bulky"/>.</summary>
    public Task<T> RunQueryAsync<T>(string tenant, bool bulky, Func<T> work) =>
        bulky ? RunBulkAsync(tenant, work) : Queries.RunAsync(tenant, work);

    /// <summary>Runs a fit on this many episodes. A learner runs one fit at a time, which bounds the queue.</summary>
    public Task<T> RunFitAsync<T>(string tenant, long episodes, Func<T> fit) =>
        episodes <= SmallFitEpisodes ? _smallFits.RunAsync(tenant, fit) : RunBulkAsync(tenant, fit);

    /// <summary>
    /// Runs work on many episodes, at low priority. What it leaves is collected at once and in the background, or the next such
    /// work would take as much memory again.
    /// </summary>
    private async Task<T> RunBulkAsync<T>(string tenant, Func<T> work)
    {
        try
        {
            return await _bulk.RunAsync(tenant, work);
        }
        finally
        {
            GC.Collect(GC.MaxGeneration, GCCollectionMode.Forced, blocking: false);
        }
    }
}
