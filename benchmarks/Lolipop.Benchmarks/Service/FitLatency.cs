using System.Diagnostics;
using Lolipop.Benchmarks.Load;

namespace Lolipop.Benchmarks.Service;

/// <summary>A start's latency at half of peak load, with and without a fit of the same learner running.</summary>
internal static class FitLatency
{
    private const int PacedConnections = 128;

    private static readonly TimeSpan LongestFit = TimeSpan.FromMinutes(5);

    public static async Task CompareAsync(BenchServer server, Target target, Scale scale, int episodes)
    {
        // After a change to the spec, a few outcomes make a fit due, and twice as many the next. Both sides use the changed one.
        var (spec, outcomes) = (target.World.Spec(), 20);
        spec["states"]!.AsArray().Add("spare");
        await server.SettleAsync();
        await server.Server.CallAsync(HttpMethod.Put, Target.Path, target.Key, spec);
        await Drive.FillAsync([target], outcomes);
        await server.SettleAsync();

        var peak = await scale.CompareAsync(() =>
            Drive.RateAsync(target, Drive.Connections, scale.Round / 2, player => player.StartAsync()));
        var rate = peak[0] / 2;
        var rounds = await scale.CompareAsync(QuietAsync, FittingAsync);

        var (quiet, fitting) = (rounds[0], rounds[1]);
        MarkdownTable.Header($"p99 of a start at half of peak load, {rate:N0} a second", "ms", "Ratio", "Target");
        MarkdownTable.Row("No fit", $"{quiet.P99:F1}", "1", "");
        MarkdownTable.Row(
            $"During a fit on {episodes:N0} episodes, which takes {fitting.Seconds:F0} s",
            $"{fitting.P99:F1}",
            $"{fitting.P99 / quiet.P99:F2}",
            "2");

        async Task<(double P99, double Seconds)> QuietAsync()
        {
            await server.SettleAsync();
            return (await Drive.P99Async(target, rate, PacedConnections, Task.Delay(2 * scale.Round)), 0);
        }

        async Task<(double P99, double Seconds)> FittingAsync()
        {
            var (calls, clock) = (await server.OracleCallsAsync(target), Stopwatch.StartNew());
            await Drive.FillAsync([target], outcomes *= 2);
            var p99 = await Drive.P99Async(target, rate, PacedConnections, FitEndsAsync(server, target, calls));
            return (p99, clock.Elapsed.TotalSeconds);
        }
    }

    private static async Task FitEndsAsync(BenchServer server, Target target, int callsBefore)
    {
        for (var clock = Stopwatch.StartNew(); await server.OracleCallsAsync(target) == callsBefore;)
        {
            await Task.Delay(clock.Elapsed < LongestFit ? 250 : throw new TimeoutException($"No fit ended in {LongestFit}."));
        }
    }
}
