using System.Text.Json.Nodes;
using Lolipop.Cluster.Tests.Harness;
using Lolipop.Storage.AzureStorage;
using Lolipop.Testing;
using Lolipop.Testing.Processes;
using Lolipop.Testing.Tools;

namespace Lolipop.Cluster.Tests.Operations;

public sealed class MoveToAzureTests
{
    private const string Fleeting = "/v1/learners/fleeting";

    [FactNeeding(Need.NpmTools)]
    public async Task A_backup_of_a_running_server_goes_on_in_a_cluster_where_episodes_expire_and_are_fitted_with_no_request()
    {
        using var folder = new ScratchFolder();
        var (data, file) = (folder.PathTo("data"), folder.PathTo("lolipop.backup"));
        await using var cluster = new SiloCluster();
        await using var server = await ServerProcess.StartEmbeddedAsync(data);
        var key = await server.CreateTenantAsync("acme");
        await using var traffic = await Traffic.StartAsync(new RetryingCaller(server, key), seed: 2);
        await traffic.PlayAsync(60);
        await traffic.StopAsync();

        var spec = JsonNode.Parse(Traffic.Spec)!;
        spec["episodeTimeout"] = "PT10S";
        await server.CallAsync(HttpMethod.Put, Fleeting, key, spec);
        await server.CallAsync(
            HttpMethod.Post, $"{Fleeting}/batch", key, new { start = Enumerable.Range(0, 50).Select(id => new { id }) });

        // In this process, so that the copy is taken well before the episodes expire.
        await new Storage.Backup.BackupFile(file).SaveFolderAsync(data, default);
        await server.Process.KillAsync();

        await cluster.Azurite.InitializeAsync();
        await using (var restore = cluster.Run("restore", file))
        {
            await restore.SucceedAsync();
        }

        await cluster.JoinAsync(1);

        // Storage is watched directly, because any request would wake the learner.
        var blobs = new AzureBlobStore(cluster.Deployment.Data);
        await Eventually.TrueAsync(async () =>
            await blobs.ListAsync("acme/").AnyAsync(path => path.Contains("fleeting") && path.Contains("model")));
        var caller = new RetryingCaller(() => cluster.Silos, key);
        await Eventually.TrueAsync(async () => (int?)(await caller.GetAsync(Fleeting))["episodes"]!["expired"] == 50);
        await traffic.VerifyAsync(caller);
    }
}
