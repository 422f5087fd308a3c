using Lolipop.Testing;
using Lolipop.Testing.Processes;
using Lolipop.Testing.Tools;

namespace Lolipop.Cluster.Tests.Operations;

public sealed class LocalClusterTests
{
    [FactNeeding(Need.NpmTools, Need.Signals)]
    public async Task One_command_starts_Azurite_and_silos_that_share_their_tenants_and_stops_them_all()
    {
        using var folder = new ScratchFolder();
        var port = Loopback.FreePorts(2);
        await using var cluster = ChildProcess.StartLolipop(
            ["cluster", "--silos", "2", "--port", $"{port}", "--data", folder.Path, "--azurite", NpmTools.PathTo("azurite")]);
        await cluster.UntilAsync(() => Task.FromResult(cluster.Output.Contains("The cluster is ready")));

        using var http = new HttpClient();
        http.DefaultRequestHeaders.Authorization = new(
            "Bearer", (await File.ReadAllTextAsync(folder.PathTo("admin-key"))).Trim());
        using var created = await http.PutAsync(
            $"http://127.0.0.1:{port}/v1/tenants/acme", new StringContent("{}", null, "application/json"));
        Assert.Contains("acme", await http.GetStringAsync($"http://127.0.0.1:{port + 1}/v1/tenants"));

        await cluster.SignalAsync("TERM");
        Assert.Contains("Table service successfully closed", await cluster.SucceedAsync());
        await Assert.ThrowsAsync<HttpRequestException>(() => http.GetAsync($"http://127.0.0.1:{port}/healthz"));
    }
}
