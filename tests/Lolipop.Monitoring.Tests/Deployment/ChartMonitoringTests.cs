using System.Text.Json.Nodes;
using System.Text.RegularExpressions;
using Lolipop.Testing;
using Lolipop.Testing.Tools;

namespace Lolipop.Monitoring.Tests.Deployment;

public sealed partial class ChartMonitoringTests
{
    private static readonly Lazy<Task<List<JsonNode>>> Rendered = new(() => Helm.RenderAsync(
        "--namespace", "growth",
        "--set", "monitoring.serviceMonitor.enabled=true,monitoring.alerts.enabled=true,monitoring.dashboards.enabled=true",
        "--set", "monitoring.serviceMonitor.labels.release=prometheus,secret.name=keys"));

    [FactNeeding(Need.Helm)]
    public async Task The_chart_ships_the_dashboards_as_they_are()
    {
        var map = await FindAsync("ConfigMap");
        var files = Directory.GetFiles(Repository.PathTo("deploy", "grafana", "dashboards"));

        Assert.Equal("1", (string?)map["metadata"]!["labels"]!["grafana_dashboard"]);
        Assert.Equal(files.Length, map["data"]!.AsObject().Count);
        Assert.All(files, file =>
            Assert.Equal(File.ReadAllText(file).Trim(), ((string)map["data"]![Path.GetFileName(file)]!).Trim()));
    }

    [FactNeeding(Need.Helm)]
    public async Task The_chart_ships_every_rule_with_its_templates_left_for_Prometheus()
    {
        var rules = (await FindAsync("PrometheusRule"))["spec"]!["groups"]![0]!["rules"]!.AsArray();
        var written = RuleName().Matches(File.ReadAllText(Repository.PathTo("deploy", "grafana", "alerts.yaml")));

        Assert.Equal(
            written.Select(name => name.Groups[1].Value), rules.Select(rule => (string?)(rule!["alert"] ?? rule["record"])));
        Assert.All(rules.Select(rule => rule!["annotations"]).OfType<JsonNode>(), notes =>
            Assert.Contains("{{ $labels.", (string?)notes["summary"]));
    }

    [FactNeeding(Need.Helm)]
    public async Task The_service_monitor_finds_the_silos_and_sends_their_metrics_key()
    {
        var (monitor, service) = (await FindAsync("ServiceMonitor"), await FindAsync("Service"));
        var endpoint = monitor["spec"]!["endpoints"]![0]!;
        var key = (await FindAsync("Deployment"))["spec"]!["template"]!["spec"]!["containers"]![0]!["env"]!.AsArray()
            .Single(variable => (string?)variable!["name"] == "LOLIPOP_METRICS_KEY")!["valueFrom"]!["secretKeyRef"]!;

        Assert.All(
            monitor["spec"]!["selector"]!["matchLabels"]!.AsObject(),
            label => Assert.Equal((string?)label.Value, (string?)service["metadata"]!["labels"]![label.Key]));
        Assert.Equal((string?)service["spec"]!["ports"]![0]!["name"], (string?)endpoint["port"]);
        Assert.All(["name", "key"], part =>
            Assert.Equal((string?)key[part], (string?)endpoint["authorization"]!["credentials"]![part]));
        Assert.Equal("growth/test-lolipop", (string?)endpoint["relabelings"]![0]!["replacement"]);
        Assert.Equal("prometheus", (string?)monitor["metadata"]!["labels"]!["release"]);
    }

    private static async Task<JsonNode> FindAsync(string kind) =>
        (await Rendered.Value).Single(manifest => (string?)manifest["kind"] == kind && manifest["spec"]?["clusterIP"] is null);

    [GeneratedRegex(@"- (?:alert|record): (\S+)")]
    private static partial Regex RuleName();
}
