using System.Diagnostics;
using Lolipop.Benchmarks.Load;
using Lolipop.Simulation.Environments;

namespace Lolipop.Benchmarks.Service;

/// <summary>A quiet tenant's latency while another starts episodes as fast as it is answered, and ignores Retry-After.</summary>
internal static class Flood
{
    private const int QuietRate = 200, QuietConnections = 16, Quota = 1000;

    public static async Task RunAsync(Scale scale)
    {
        await using var server = await BenchServer.StartAsync();
        var world = World.Named("dunning");
        var (quiet, loud) = (await server.CreateTrainedAsync(world, scale), await server.CreateTrainedAsync(world, scale));
        var limited = await server.CreateAsync(world, new() { RequestsPerSecond = Quota });
        (string Name, Target Target, int Connections, int Size)[] floods =
        [
            ($"{Drive.Connections} connections, under a quota of {Quota:N0} requests a second", limited, Drive.Connections, 1),
            ($"{Drive.Connections} connections, no quota", loud, Drive.Connections, 1),
            ("16 connections of batches of 1,000, no quota", loud, 16, 1000),
        ];
        var accepted = new double[floods.Length];

        var p99 = await scale.CompareAsync([QuietAsync, .. floods.Select((_, i) => (Func<Task<double>>)(() => FloodedAsync(i)))]);

        MarkdownTable.Header(
            "Another tenant sends",
            "Its starts accepted a second",
            $"p99 at {QuietRate} starts a second (ms)",
            "Ratio",
            "Target");
        MarkdownTable.Row("Nothing", "", $"{p99[0]:F1}", "1", "");
        foreach (var (i, flood) in floods.Index())
        {
            MarkdownTable.Row(flood.Name, $"{accepted[i]:N0}", $"{p99[i + 1]:F1}", $"{p99[i + 1] / p99[0]:F2}", "2");
        }

        async Task<double> QuietAsync()
        {
            await server.SettleAsync();
            return await Drive.P99Async(quiet, QuietRate, QuietConnections, Task.Delay(scale.Round));
        }

        async Task<double> FloodedAsync(int i)
        {
            var (starts, clock) = (0, Stopwatch.StartNew());
            var flood = Drive.RateAsync(floods[i].Target, floods[i].Connections, scale.Round * 1.1, async player =>
                Interlocked.Add(ref starts, await player.TryStartAsync(floods[i].Size) ? floods[i].Size : 0));

            // The flood is under way before the first latency is taken.
            await Task.Delay(scale.Round * 0.1);
            var latency = await Drive.P99Async(quiet, QuietRate, QuietConnections, Task.Delay(scale.Round));
            await flood;
            accepted[i] = starts / clock.Elapsed.TotalSeconds;
            return latency;
        }
    }
}
