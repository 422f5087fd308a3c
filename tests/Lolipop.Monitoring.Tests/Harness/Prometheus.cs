using System.Globalization;
using System.Net.Http.Json;
using System.Text.Json;
using Lolipop.Testing;
using Lolipop.Testing.Processes;

namespace Lolipop.Monitoring.Tests.Harness;

/// <summary>
/// A real Prometheus on loopback, run from the compose file's configuration with other targets and a shorter interval.
/// </summary>
internal sealed class Prometheus : IAsyncDisposable
{
    /// <summary>Longer than a scrape may last, so that nothing is still to be written that far back.</summary>
    private static readonly TimeSpan Settling = TimeSpan.FromSeconds(2);

    private readonly ScratchFolder _folder = new();
    private readonly HttpClient _http = new() { BaseAddress = new($"http://127.0.0.1:{Loopback.FreePort()}") };
    private readonly ChildProcess _process;

    public Prometheus(IEnumerable<Uri> silos)
    {
        File.WriteAllText(_folder.PathTo("key"), ServerProcess.MetricsKey);
        File.Copy(Repository.PathTo("deploy", "grafana", "alerts.yaml"), _folder.PathTo("alerts.yaml"));
        var configuration = File.ReadAllText(Repository.PathTo("deploy", "grafana", "prometheus.yaml"));
        File.WriteAllText(_folder.PathTo("prometheus.yaml"), configuration
            .Replace("15s", "1s")
            .Replace("/run/secrets/metrics-key", "key")
            .Replace("\"lolipop:8080\"", string.Join(", ", silos.Select(silo => $"\"{silo.Authority}\""))));
        _process = ChildProcess.Start(
            "prometheus",
            ["--config.file=prometheus.yaml", "--storage.tsdb.path=data", $"--web.listen-address={_http.BaseAddress.Authority}"],
            folder: _folder.Path);
    }

    /// <summary>
    /// Waits until that many silos have been scraped afresh, and returns a moment at which queries see those scrapes.
    /// </summary>
    public async Task<DateTimeOffset> ScrapedAsync(int silos)
    {
        await _process.UntilAsync(() => Task.FromResult(_process.Output.Contains("Server is ready")));

        // The exporter serves one reading for 300 ms.
        var (fresh, moment) = (Seconds(DateTimeOffset.UtcNow.AddSeconds(0.5)), default(DateTimeOffset));
        await _process.UntilAsync(async () =>
            (await QueryAsync($"up == 1 and timestamp(up) > {fresh}", moment = DateTimeOffset.UtcNow - Settling)).Count == silos);
        return moment;
    }

    public async Task<List<Sample>> QueryAsync(string query, DateTimeOffset at)
    {
        using var form = new FormUrlEncodedContent([new("query", query), new("time", Seconds(at))]);
        using var reply = await _http.PostAsync("/api/v1/query", form);
        Assert.True(reply.IsSuccessStatusCode, $"{query}\n{await reply.Content.ReadAsStringAsync()}");
        var data = (await reply.Content.ReadFromJsonAsync<JsonElement>()).GetProperty("data");
        return
        [
            .. data.GetProperty("result").EnumerateArray().Select(series => Sample.Of(
                series.GetProperty("metric").Deserialize<Dictionary<string, string>>()!,
                series.GetProperty("value")[1].GetString()!)),
        ];
    }

    public async ValueTask DisposeAsync()
    {
        await _process.DisposeAsync();
        _http.Dispose();
        _folder.Dispose();
    }

    private static string Seconds(DateTimeOffset time) =>
        (time.ToUnixTimeMilliseconds() / 1000m).ToString(CultureInfo.InvariantCulture);
}
