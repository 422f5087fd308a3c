using System.Text.Json.Nodes;
using System.Text.RegularExpressions;
using Lolipop.Monitoring.Tests.Harness;
using Lolipop.Testing;
using Lolipop.Testing.Tools;

namespace Lolipop.Monitoring.Tests.Dashboards;

/// <summary>Does what Grafana would: fills in each dashboard's variables and sends its queries to Prometheus.</summary>
[Collection(ScrapedCluster.Name)]
public sealed partial class DashboardTests(ScrapedCluster cluster)
{
    private static readonly string Folder = Repository.PathTo("deploy", "grafana", "dashboards");

    public static TheoryData<string> Files => [.. Directory.GetFiles(Folder).Select(file => Path.GetFileName(file))];

    [TheoryNeeding(Need.NpmTools, Need.Prometheus), MemberData(nameof(Files))]
    public async Task Every_query_returns_data_but_those_of_failures(string file)
    {
        var queries = (
            from panel in Read(file)["panels"]!.AsArray()
            from target in panel!["targets"]?.AsArray() ?? []
            let mayBeEmpty = panel["fieldConfig"]!["defaults"]!["noValue"] is not null
            select ((string)target!["expr"]!, mayBeEmpty)).ToList();

        var empty = new List<string>();
        foreach (var (query, mayBeEmpty) in queries)
        {
            if (!(await cluster.QueryAsync(Fill(query))).Exists(sample => double.IsFinite(sample.Value)) && !mayBeEmpty)
            {
                empty.Add(query);
            }
        }

        Assert.NotEmpty(queries);
        Assert.True(empty.Count == 0, $"No data from:\n{string.Join('\n', empty)}");
    }

    [TheoryNeeding(Need.NpmTools, Need.Prometheus)]
    [InlineData("lolipop-learning.json", "lolipop; acme; hasty offers")]
    [InlineData("lolipop-jobs.json", "lolipop; acme; done running")]
    [InlineData("lolipop-cluster.json", "lolipop; acme")]
    public async Task Variables_offer_what_exists(string file, string expected)
    {
        var offered = new List<string>();
        var variables = Read(file)["templating"]!["list"]!.AsArray();
        foreach (var variable in variables.Where(variable => (string?)variable!["type"] == "query"))
        {
            var call = LabelValues().Match((string)variable!["query"]!).Groups;
            var series = await cluster.QueryAsync(Fill(call["series"].Value));
            var values = series.Select(sample => sample[call["label"].Value]).OfType<string>();
            offered.Add(string.Join(' ', values.Distinct().Order()));
        }

        Assert.Equal(expected, string.Join("; ", offered));
    }

    [TheoryNeeding(Need.NpmTools, Need.Prometheus)]
    [InlineData("deploy/grafana/alerts.yaml")]
    [InlineData("deploy/grafana/dashboards/lolipop-cluster.json")]
    [InlineData("deploy/grafana/dashboards/lolipop-jobs.json")]
    [InlineData("deploy/grafana/dashboards/lolipop-learning.json")]
    public async Task Alerts_and_panels_of_failures_name_only_metrics_that_exist(string file)
    {
        var named = MetricName().Matches(File.ReadAllText(Repository.PathTo(file))).Select(name => name.Value).ToHashSet();

        Assert.NotEmpty(named);
        Assert.Empty(named.Except(await ScrapedNamesAsync()));
    }

    [FactNeeding(Need.NpmTools, Need.Prometheus)]
    public async Task The_manual_lists_every_metric()
    {
        var manual = File.ReadAllText(Repository.PathTo("docs", "monitoring.md"));
        var families = (await ScrapedNamesAsync()).Select(name => Affixes().Replace(name, "")).Distinct();

        Assert.All(families, family => Assert.Contains($"`{family}`", manual));
    }

    private static JsonNode Read(string file) => JsonNode.Parse(File.ReadAllText(Path.Combine(Folder, file)))!;

    private static string Fill(string query) =>
        query.Replace("$job", "lolipop").Replace("$tenant", ScrapedCluster.Tenant)
            .Replace("$learner", ".*").Replace("$__rate_interval", "1h");

    [GeneratedRegex(@"^label_values\((?<series>.+), (?<label>\w+)\)$")]
    private static partial Regex LabelValues();

    /// <summary>Leaves out recorded series, whose names have colons.</summary>
    [GeneratedRegex(@"(?<!:)\blolipop_\w+")]
    private static partial Regex MetricName();

    [GeneratedRegex("^lolipop_|_(bucket|sum|count)$")]
    private static partial Regex Affixes();

    private async Task<IEnumerable<string>> ScrapedNamesAsync() =>
        (await cluster.QueryAsync("""count by (__name__) ({__name__=~"lolipop_.+"})""")).Select(sample => sample.Name);
}
