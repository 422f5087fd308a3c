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
            ("16 connections of batches of 1,000, under the same quota", limited, 16, Drive.LargestBatch),
            ($"{Drive.Connections} connections, no quota", loud, Drive.Connections, 1),
            ("16 connections of batches of 1,000, no quota", loud, 16, Drive.LargestBatch),
        ];

        var results = await scale.CompareAsync(
            [QuietAsync, .. floods.Select((_, i) => (Func<Task<(double P99, double Accepted)>>)(() => FloodedAsync(i)))]);

        MarkdownTable.Header(
            "Another tenant sends",
            "Its starts accepted a second",
            $"p99 at {QuietRate} starts a second (ms)",
            "Ratio",
            "Target");
        MarkdownTable.Row("Nothing", "", $"{results[0].P99:F1}", "1", "");
        foreach (var (flood, (p99, accepted)) in floods.Zip(results.Skip(1)))
        {
            MarkdownTable.Row(flood.Name, $"{accepted:N0}", $"{p99:F1}", $"{p99 / results[0].P99:F2}", "2");
        }

        async Task<(double P99, double Accepted)> QuietAsync()
        {
            await server.SettleAsync();
            return (await Drive.P99Async(quiet, QuietRate, QuietConnections, Task.Delay(scale.Round)), 0);
        }

        async Task<(double P99, double Accepted)> FloodedAsync(int i)
        {
            var (starts, clock) = (0, Stopwatch.StartNew());
            var flood = Drive.RateAsync(floods[i].Target, floods[i].Connections, scale.Round * 1.1, async player =>
                Interlocked.Add(ref starts, await player.TryStartAsync(floods[i].Size) ? floods[i].Size : 0));

            // The flood is under way before the first latency is taken.
            await Task.Delay(scale.Round * 0.1);
            var latency = await Drive.P99Async(quiet, QuietRate, QuietConnections, Task.Delay(scale.Round));
            await flood;
            return (latency, starts / clock.Elapsed.TotalSeconds);
        }
    }
}
