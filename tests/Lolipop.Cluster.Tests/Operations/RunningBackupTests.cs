using Lolipop.Cluster.Tests.Harness;
using Lolipop.Testing;
using Lolipop.Testing.Processes;
using Lolipop.Testing.Tools;

namespace Lolipop.Cluster.Tests.Operations;

public sealed class RunningBackupTests
{
    [FactNeeding(Need.NpmTools)]
    public async Task A_backup_of_a_busy_cluster_holds_all_that_was_acknowledged_before_it_began()
    {
        using var folder = new ScratchFolder();
        var file = folder.PathTo("lolipop.backup");
        await using var cluster = new SiloCluster();
        await cluster.StartAsync(silos: 1);
        var key = await cluster.Silos[0].CreateTenantAsync("acme");
        var caller = new RetryingCaller(() => cluster.Silos, key);
        await using var traffic = await Traffic.StartAsync(caller, seed: 3);
        await using var bulk = new BulkTraffic(caller, pause: TimeSpan.Zero);
        await Task.WhenAll(traffic.PlayAsync(30), bulk.UntilAsync(imports: 10));
        var episodes = traffic.Episodes;
        var imports = bulk.Imports;

        await SucceedAsync(cluster.Run("backup", file));

        await Task.WhenAll(traffic.StopAsync(), bulk.VerifyAsync(cluster.Deployment.Data));
        Assert.True(bulk.Imports > imports && traffic.Episodes > episodes);
        Assert.Contains("no damage", await SucceedAsync(cluster.Run("verify")));
        await SucceedAsync(ChildProcess.StartLolipop(["restore", file, "--data", folder.PathTo("restored")]));
        await using var restored = await ServerProcess.StartEmbeddedAsync(folder.PathTo("restored"));
        var reader = new RetryingCaller(restored, key);
        await traffic.VerifyFirstAsync(reader, episodes);
        await BulkTraffic.VerifyAsync(reader, imports);
        Assert.Empty(reader.Bugs);
    }

    private static async Task<string> SucceedAsync(ChildProcess command)
    {
        await using (command)
        {
            return await command.SucceedAsync();
        }
    }
}
