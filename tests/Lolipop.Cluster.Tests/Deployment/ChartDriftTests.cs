using System.Net;
using System.Text.Json.Nodes;
using Lolipop.Testing.Processes;
using Lolipop.Testing.Tools;

namespace Lolipop.Cluster.Tests.Deployment;

/// <summary>Plays the kubelet's part, so that the chart and the server can't drift apart.</summary>
public sealed class ChartDriftTests(Azurite azurite) : IClassFixture<Azurite>
{
    [FactNeeding(Need.Helm)]
    public async Task A_silo_started_from_the_rendered_arguments_and_environment_passes_its_probes()
    {
        var container = (await Helm.RenderAsync("--set", $"ports.http={Loopback.FreePort()},ports.silo={Loopback.FreePort()}"))
            .SiloContainer();
        var environment = container["env"]!.Items().ToDictionary(variable => (string)variable["name"]!, Resolve);
        var ports = container["ports"]!.Items().ToDictionary(port => (string)port["name"]!, port => (int)port["containerPort"]!);

        // The one departure from the chart: a pod listens on all its addresses, and a test on loopback.
        var arguments = container["args"]!.Items().Select(argument => environment
            .Aggregate((string)argument!, (text, variable) => text.Replace($"$({variable.Key})", variable.Value))
            .Replace("//*:", "//127.0.0.1:"));
        await using var silo = ChildProcess.StartLolipop(arguments, environment);
        await silo.UntilAsync(() => Task.FromResult(silo.Output.Contains("is listening on")));

        using var http = new HttpClient();
        foreach (var probe in new[] { "startup", "liveness", "readiness" }.Select(name => container[$"{name}Probe"]!["httpGet"]!))
        {
            await silo.UntilAsync(async () =>
                (await http.GetAsync($"http://127.0.0.1:{ports[(string)probe["port"]!]}{probe["path"]}")).IsSuccessStatusCode);
        }

        http.DefaultRequestHeaders.Authorization = new("Bearer", ServerProcess.AdminKey);
        using var tenants = await http.GetAsync($"http://127.0.0.1:{ports["http"]}/v1/tenants");
        Assert.Equal(HttpStatusCode.OK, tenants.StatusCode);
        Assert.False(Loopback.IsFree(ports["silo"]));
    }

    private string Resolve(JsonNode variable) => (string?)variable["value"]
        ?? (string?)(variable["valueFrom"]!["fieldRef"]?["fieldPath"] ?? variable["valueFrom"]!["secretKeyRef"]!["key"]) switch
        {
            "status.podIP" => "127.0.0.1",
            "admin-key" => ServerProcess.AdminKey,
            "metrics-key" => ServerProcess.MetricsKey,
            "azure-storage" => azurite.ConnectionString,
            var other => throw new InvalidOperationException($"The chart reads '{other}', which this test doesn't supply."),
        };
}
