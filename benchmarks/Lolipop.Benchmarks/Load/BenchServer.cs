using System.Diagnostics;
using Lolipop.Client;
using Lolipop.Simulation.Environments;
using Lolipop.Storage.Sqlite;
using Lolipop.Testing;
using Lolipop.Testing.Processes;

namespace Lolipop.Benchmarks.Load;

/// <summary>A real <c>lolipop serve</c> on SQLite with its default settings, in a folder of its own, and what it costs.</summary>
internal sealed class BenchServer(ScratchFolder folder, ServerProcess server) : IAsyncDisposable
{
    /// <summary>Enough for a model that has settled, so that decisions cost what they do in service.</summary>
    private const int TrainingEpisodes = 10_000;

    public ServerProcess Server => server;

    public TimeSpan ProcessorTime => Read(process => process.TotalProcessorTime);

    /// <summary>The most resident memory since the process started.</summary>
    public double PeakMegabytes => Read(process => process.PeakWorkingSet64) / 1e6;

    /// <summary>The size of the database once its write-ahead log is folded in.</summary>
    public async Task<long> StoredBytesAsync()
    {
        using var database = SqliteDatabase.OpenToRead(DataFolder.DatabaseIn(folder.Path));
        return await database.ReadAsync(
            folder.Path, db => (long)db.Scalar("PRAGMA page_count")! * (long)db.Scalar("PRAGMA page_size")!);
    }

    public static async Task<BenchServer> StartAsync()
    {
        var folder = new ScratchFolder();
        return new(folder, await ServerProcess.StartEmbeddedAsync(folder.Path));
    }

    public Task<Target> CreateAsync(World world, TenantQuotas? quotas = null) => Target.CreateAsync(server.Url, world, quotas);

    public async Task<Target> CreateTrainedAsync(World world, Scale scale)
    {
        var target = await CreateAsync(world);
        await Drive.FillAsync([target], scale.Of(TrainingEpisodes));
        await SettleAsync();
        return target;
    }

    /// <summary>Runs a load that returns its rate, and adds the server's processor time for each unit of it.</summary>
    public async Task<(double Rate, double Microseconds)> CostAsync(Func<Task<double>> load)
    {
        var (before, clock) = (ProcessorTime, Stopwatch.StartNew());
        var rate = await load();
        return (rate, (ProcessorTime - before).TotalMicroseconds / (rate * clock.Elapsed.TotalSeconds));
    }

    public async Task<int> OracleCallsAsync(Target target) =>
        (await server.CallAsync(HttpMethod.Get, Target.Path, target.Key)).GetProperty("oracleCalls").GetInt32();

    /// <summary>
    /// Waits until fits, checkpoints and compilation have ended, which is when the server stops using the processor.
    /// </summary>
    public Task SettleAsync() => Eventually.TrueAsync(async () =>
    {
        var before = ProcessorTime;
        await Task.Delay(700);
        return ProcessorTime - before < TimeSpan.FromMilliseconds(100);
    });

    public async ValueTask DisposeAsync()
    {
        await server.DisposeAsync();
        folder.Dispose();
    }

    private T Read<T>(Func<Process, T> figure)
    {
        using var process = Process.GetProcessById(server.Process.Id);
        return figure(process);
    }
}
