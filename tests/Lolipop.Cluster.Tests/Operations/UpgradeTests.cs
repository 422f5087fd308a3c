using Azure.Data.Tables;
using Lolipop.Cluster.Tests.Harness;
using Lolipop.Storage.AzureStorage;
using Lolipop.Testing;
using Lolipop.Testing.Processes;
using Lolipop.Testing.Tools;
using Xunit.Abstractions;

namespace Lolipop.Cluster.Tests.Operations;

public sealed class UpgradeTests(ITestOutputHelper output)
{
    private const string FirstRelease = "4c4cfcf";
    private const string Refusal = "running silos of Lolipop 0.1.0";

    [FactNeeding(Need.NpmTools)]
    public async Task A_silo_refuses_to_join_the_first_release_and_changes_nothing_until_that_has_stopped()
    {
        await using var cluster = new SiloCluster();
        await cluster.StartAsync(silos: 0);
        var deployment = cluster.Deployment;
        await deployment.Data.CreateAsync(metadata: new Dictionary<string, string> { ["format"] = "1" });
        var members = deployment.Account.Tables.GetTableClient(AzureDeployment.SiloTable);
        await members.CreateAsync();
        await using var silo = ServerProcess.Silo(cluster.Azurite.ConnectionString, cluster.Id);

        var starting = Assert.ThrowsAsync<InvalidOperationException>(silo.StartAsync);
        await Eventually.TrueAsync(async () =>
        {
            await members.UpsertEntityAsync(new TableEntity(cluster.Id, "old") { ["Status"] = "Active" });
            return starting.IsCompleted;
        });

        Assert.Contains($"{Refusal} (1)", (await starting).Message);
        Assert.Equal("1", await FormatAsync(cluster));
        await members.UpsertEntityAsync(new TableEntity(cluster.Id, "old") { ["Status"] = "Dead" });
        await deployment.UpgradeAsync(TimeProvider.System, default);
        Assert.Equal("2", await FormatAsync(cluster));
    }

    [UpgradeFact]
    public async Task The_first_release_is_upgraded_under_traffic_with_nothing_lost()
    {
        using var folder = new ScratchFolder();
        var oldTool = await BuildFirstReleaseAsync(folder);
        await UpgradeClusterAsync(oldTool);
        await UpgradeEmbeddedAsync(oldTool, folder.PathTo("data"));
    }

    private static async Task<string> FormatAsync(SiloCluster cluster) =>
        (await cluster.Deployment.Data.GetPropertiesAsync()).Value.Metadata["format"];

    private static async Task<string> RefusalOfAsync(ServerProcess server) =>
        (await Assert.ThrowsAsync<InvalidOperationException>(server.StartAsync)).Message;

    private static async Task<string> BuildFirstReleaseAsync(ScratchFolder folder)
    {
        var source = folder.PathTo("source");
        await RunAsync("git", "clone", "--quiet", "--no-checkout", Repository.Root, source);
        await RunAsync("git", "-C", source, "checkout", "--quiet", FirstRelease);
        await RunAsync(
            "dotnet", "build", Path.Combine(source, "src", "Lolipop.Cli"), "--configuration", "Release",
            "--output", folder.PathTo("tool"), "--disable-build-servers", "-p:RunAnalyzers=false");
        return Path.Combine(folder.PathTo("tool"), "lolipop.dll");

        static async Task RunAsync(string program, params string[] arguments)
        {
            await using var process = ChildProcess.Start(program, arguments);
            await process.SucceedAsync(TimeSpan.FromMinutes(15));
        }
    }

    private async Task UpgradeClusterAsync(string oldTool)
    {
        await using var cluster = new SiloCluster();
        await cluster.StartAsync(silos: 2, oldTool);
        var caller = new RetryingCaller(() => cluster.Silos, await cluster.Silos[0].CreateTenantAsync("acme"));
        await using var traffic = await Traffic.StartAsync(caller, seed: 4);
        await traffic.PlayAsync(150);

        // A rolling upgrade gets no further than this, and the old silos can still serve and restart.
        await using var stray = ServerProcess.Silo(cluster.Azurite.ConnectionString, cluster.Id);
        Assert.Contains($"{Refusal} (2)", await RefusalOfAsync(stray));
        await cluster.Silos[0].StopAsync();
        await SiloCluster.SuperviseAsync(cluster.Silos[0]);
        await traffic.PlayAsync(50);

        // This is what updateStrategy=Recreate does, here with a silo that doesn't stop cleanly.
        await Task.WhenAll(cluster.Silos[0].StopAsync(), cluster.Silos[1].Process.KillAsync());
        var before = traffic.Episodes;
        await Task.WhenAll(cluster.Silos.Select(silo => Eventually.TrueAsync(async () =>
        {
            silo.Tool = null;
            var failure = await Record.ExceptionAsync(silo.StartAsync);
            Assert.Contains(Refusal, failure?.Message ?? Refusal);
            return failure is null;
        })));
        await traffic.PlayAsync(150);

        stray.Tool = oldTool;
        Assert.Contains("has format '2'", await RefusalOfAsync(stray));
        await traffic.VerifyAsync(caller);
        await using var verify = cluster.Run("verify");
        Assert.Contains("no damage", await verify.SucceedAsync());
        output.WriteLine($"Cluster: {before} episodes on 0.1.0 and {traffic.Episodes - before} after, none lost or doubled.");
    }

    private async Task UpgradeEmbeddedAsync(string oldTool, string data)
    {
        await using var server = new ServerProcess(["--data", data]) { Tool = oldTool };
        await server.StartAsync();
        var caller = new RetryingCaller(server, await server.CreateTenantAsync("acme"));
        await using var traffic = await Traffic.StartAsync(caller, seed: 5);
        await traffic.PlayAsync(150);
        await using var stray = new ServerProcess(["--data", data]);
        Assert.Contains(data, await RefusalOfAsync(stray));

        await server.StopAsync();
        var before = traffic.Episodes;
        server.Tool = null;
        await server.StartAsync();
        await traffic.PlayAsync(150);

        await traffic.VerifyAsync(caller);
        await server.StopAsync();
        stray.Tool = oldTool;
        Assert.Contains("Upgrade Lolipop", await RefusalOfAsync(stray));
        output.WriteLine($"Embedded: {before} episodes on 0.1.0 and {traffic.Episodes - before} after, none lost or doubled.");
    }

    private sealed class UpgradeFactAttribute : FactAttribute
    {
        public UpgradeFactAttribute() => Skip = Environment.GetEnvironmentVariable("LOLIPOP_UPGRADE") is null
            ? "This test builds 0.1.0 from the repository's history, which takes minutes. Set LOLIPOP_UPGRADE=1 to run it."
            : null;
    }
}
