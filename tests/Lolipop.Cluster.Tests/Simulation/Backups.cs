using Lolipop.Cluster.Tests.Harness;
using Lolipop.Cluster.Tests.InProcess;
using Lolipop.Storage.AzureStorage;
using Lolipop.Storage.Backup;
using Lolipop.Storage.Sqlite;
using Lolipop.Testing;

namespace Lolipop.Cluster.Tests.Simulation;

/// <summary>Backs a running cluster up, which checks each record that it copies.</summary>
internal sealed class Backups(SimulatedCluster cluster, Traffic traffic, BulkTraffic bulk) : IDisposable
{
    private readonly ScratchFolder _scratch = new();
    private (string Folder, int Episodes, int Imports) _last;

    public int Count { get; private set; }

    public async Task RunAsync(Func<bool> isWanted, Func<bool> finish)
    {
        while (!finish())
        {
            await Task.Delay(TimeSpan.FromMilliseconds(50));
            if (isWanted())
            {
                await TakeAsync();
            }
        }
    }

    /// <summary>Serves the last copy, to see that it holds what had been acknowledged before it began.</summary>
    public async Task VerifyAsync(string key, CancellationToken stop)
    {
        if (Count == 0)
        {
            return;
        }

        await using var server = new InProcessServer { DataFolder = _last.Folder };
        await server.StartAsync(cancellation: stop);
        var reader = new RetryingCaller(() => [server], key, stop);
        await traffic.VerifyFirstAsync(reader, _last.Episodes);
        await BulkTraffic.VerifyAsync(reader, _last.Imports);
        Assert.Empty((await reader.GetAsync("/v1/learners"))["damaged"]!.AsArray());
        Assert.Empty((await reader.GetAsync("/v1/explorations"))["damaged"]!.AsArray());
    }

    public void Dispose() => _scratch.Dispose();

    private async Task TakeAsync()
    {
        var backup = (Folder: _scratch.PathTo($"{Count}"), traffic.Episodes, bulk.Imports);
        var deployment = cluster.Deployment;
        var source = new Stores(
            new AzureBlobStore(deployment.Data),
            new AzureJournalStore(deployment.Data),
            new AzureGrainStateRecords(deployment.GrainStates),
            cluster.Reminders);
        using var database = SqliteDatabase.OpenFolder(backup.Folder);
        await new StoreCopier(source, Stores.Of(database), CancellationToken.None).CopyAsync();
        _last = backup;
        Count++;
    }
}
