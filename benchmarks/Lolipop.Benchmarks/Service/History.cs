using System.Diagnostics;
using Lolipop.Benchmarks.Load;
using Lolipop.Simulation.Environments;

namespace Lolipop.Benchmarks.Service;

/// <summary>What a restart costs one learner with a <c>window</c>, at 400,000 closed episodes and at ten times that.</summary>
internal static class History
{
    private const int Window = 20_000;
    private const int Served = 2000;

    public static async Task RunAsync(Scale scale)
    {
        await using var server = await BenchServer.StartAsync();
        var target = await server.CreateAsync(World.Named("winback"));
        var spec = target.World.Spec();
        spec["window"] = Window;
        await server.Server.CallAsync(HttpMethod.Put, Target.Path, target.Key, spec);
        var few = scale.Of(400_000);

        var small = await GrowAndRestartAsync(server, target, few);
        var large = await GrowAndRestartAsync(server, target, 9 * few);

        MarkdownTable.Header("Closed episodes", $"{few:N0}", $"{10 * few:N0}", "Ratio", "Target");
        Row("Peak memory after a restart (MB)", stage => stage.Megabytes, "N0", "1.2");
        Row("Processor time until the server is idle again (s)", stage => stage.ProcessorSeconds, "F1", "");
        Row("Listing the newest 100 (ms)", stage => stage.ListMilliseconds, "N0", "");
        Row("Erasing one (ms)", stage => stage.EraseMilliseconds, "N0", "");
        Row("Evaluating `best` (ms)", stage => stage.EvaluateMilliseconds, "N0", "");

        void Row(string name, Func<Stage, double> figure, string format, string goal) => MarkdownTable.Row(
            name,
            figure(small).ToString(format, null),
            figure(large).ToString(format, null),
            $"{figure(large) / figure(small):F2}",
            goal);
    }

    /// <summary>The new episodes reach every shard and nearly every filter of its index.</summary>
    private static async Task<Stage> GrowAndRestartAsync(BenchServer server, Target target, int more)
    {
        await Drive.FillAsync([target], more);
        await server.SettleAsync();
        await server.Server.StartAsync();
        await Drive.FillAsync([target], Served);
        await server.SettleAsync();
        var megabytes = server.PeakMegabytes;
        var processor = server.ProcessorTime;

        var clock = Stopwatch.StartNew();
        var page = await server.Server.CallAsync(HttpMethod.Get, $"{Target.Path}/episodes", target.Key);
        var listing = clock.Elapsed;
        var id = page.GetProperty("episodes")[0].GetProperty("id").GetString();
        await server.Server.CallAsync(HttpMethod.Delete, $"{Target.Path}/episodes/{id}", target.Key);
        var erasing = clock.Elapsed - listing;

        clock.Restart();
        await server.Server.CallAsync(HttpMethod.Post, $"{Target.Path}/evaluate", target.Key, new { policy = "best" });
        return new(
            megabytes,
            processor.TotalSeconds,
            listing.TotalMilliseconds,
            erasing.TotalMilliseconds,
            clock.Elapsed.TotalMilliseconds);
    }

    private sealed record Stage(
        double Megabytes,
        double ProcessorSeconds,
        double ListMilliseconds,
        double EraseMilliseconds,
        double EvaluateMilliseconds);
}
