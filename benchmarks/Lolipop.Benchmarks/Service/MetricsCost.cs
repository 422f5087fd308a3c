using System.Diagnostics;
using Lolipop.Benchmarks.Load;
using Lolipop.Simulation.Environments;
using Lolipop.Testing;
using Lolipop.Testing.Processes;

namespace Lolipop.Benchmarks.Service;

/// <summary>What metrics add to an episode, Orleans' included, and what a scrape of many tenants takes.</summary>
internal static class MetricsCost
{
    private const int Tenants = 1_000, EpisodesPerTenant = 20;

    private static readonly Dictionary<string, string> Disabled = new() { ["OTEL_SDK_DISABLED"] = "true" };

    public static async Task RunAsync(Scale scale)
    {
        await CompareEpisodesAsync(scale);
        await ScrapeAsync(scale);
    }

    /// <summary>Single requests with cached covers, where the least else is done and metrics weigh most.</summary>
    private static async Task CompareEpisodesAsync(Scale scale)
    {
        var (world, folder) = (World.Named("winback"), new ScratchFolder());
        await using var on = await BenchServer.StartAsync();
        await using var off = new BenchServer(
            folder, await ServerProcess.StartEmbeddedAsync(folder.Path, Disabled));
        var (measured, plain) = (await on.CreateTrainedAsync(world, scale), await off.CreateTrainedAsync(world, scale));

        var costs = await scale.CompareAsync(
            () => MicrosecondsAsync(off, plain, scale), () => MicrosecondsAsync(on, measured, scale));

        MarkdownTable.Header("Processor time for an episode", "Metrics off", "Metrics on", "Ratio");
        MarkdownTable.Row("`winback`, single requests", $"{costs[0]:F0} µs", $"{costs[1]:F0} µs", $"{costs[1] / costs[0]:F2}");
    }

    private static async Task<double> MicrosecondsAsync(BenchServer server, Target target, Scale scale)
    {
        var (before, episodes) = (server.ProcessorTime, 0);
        await Drive.RateAsync(target, Drive.Connections, scale.Round, player =>
        {
            Interlocked.Increment(ref episodes);
            return player.PlayAsync();
        });
        await server.SettleAsync();
        return (server.ProcessorTime - before).TotalMicroseconds / episodes;
    }

    private static async Task ScrapeAsync(Scale scale)
    {
        await using var server = await BenchServer.StartAsync();
        var (world, targets, page) = (World.Named("winback"), new List<Target>(), "");
        while (targets.Count < scale.Of(Tenants))
        {
            targets.Add(await server.CreateAsync(world));
        }

        await Drive.FillAsync(targets, targets.Count * EpisodesPerTenant);
        var milliseconds = await scale.CompareAsync(async () =>
        {
            // Past the time for which the exporter serves one reading.
            await Task.Delay(TimeSpan.FromSeconds(1));
            var clock = Stopwatch.StartNew();
            using var reply = await server.Server.SendAsync(HttpMethod.Get, "/metrics", ServerProcess.MetricsKey);
            page = await reply.EnsureSuccessStatusCode().Content.ReadAsStringAsync();
            return clock.Elapsed.TotalMilliseconds;
        });

        var series = page.Split('\n').Count(line => line is [not '#', ..]);
        MarkdownTable.Header("Tenants, each with a learner", "Series", "Uncompressed", "Scrape");
        MarkdownTable.Row($"{targets.Count:N0}", $"{series:N0}", $"{page.Length / 1e6:F1} MB", $"{milliseconds[0]:F0} ms");
    }
}
