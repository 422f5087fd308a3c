using System.Diagnostics;
using Lolipop.Benchmarks.Load;
using Lolipop.Simulation.Environments;

namespace Lolipop.Benchmarks.Service;

/// <summary>One learner of <c>dunning</c>, whose contexts never repeat, at 100,000 episodes and at a million.</summary>
internal static class MillionEpisodes
{
    public static async Task RunAsync(Scale scale)
    {
        await using var server = await BenchServer.StartAsync();
        var target = await server.CreateAsync(World.Named("dunning"));
        var (few, many) = (scale.Of(100_000), scale.Of(1_000_000));

        var small = await GrowAsync(server, target, scale, from: 0, to: few);
        var large = await GrowAsync(server, target, scale, from: few, to: many);

        MarkdownTable.Header("Episodes", $"{few:N0}", $"{many:N0}", "Ratio", "Target");
        Row("Time per episode over the latter half, fits included (µs)", stage => stage.Microseconds, "N0", "1.5");
        Row("The server's processor time for the same (µs)", stage => stage.ProcessorMicroseconds, "N0", "");
        Row("From SIGKILL until every shard takes writes (s)", stage => stage.RestartSeconds, "F1", "3");
        Row("Peak memory (MB)", stage => stage.Megabytes, "N0", "under 1,000 MB");
        Row("Stored per episode (bytes)", stage => stage.Bytes, "N0", "");
        Row("Evaluating `best` after a restart (s)", stage => stage.Evaluation.Seconds, "F1", "");
        Row("Peak memory by the end of that (MB)", stage => stage.Evaluation.Megabytes, "N0", "");

        await FitLatency.CompareAsync(server, target, scale, many);

        void Row(string name, Func<Stage, double> figure, string format, string goal) => MarkdownTable.Row(
            name,
            figure(small).ToString(format, null),
            figure(large).ToString(format, null),
            $"{figure(large) / figure(small):F2}",
            goal);
    }

    /// <summary>The first half is not timed: it warms a process that has just started.</summary>
    private static async Task<Stage> GrowAsync(BenchServer server, Target target, Scale scale, int from, int to)
    {
        var half = to / 2;
        await Drive.FillAsync([target], half - from);
        await server.SettleAsync();

        var (clock, processor) = (Stopwatch.StartNew(), server.ProcessorTime);
        await Drive.FillAsync([target], half);
        var elapsed = clock.Elapsed;
        await server.SettleAsync();
        var (used, megabytes) = (server.ProcessorTime - processor, server.PeakMegabytes);

        var restart = await scale.CompareAsync(() => RestartAsync(server, target));
        return new(
            elapsed.TotalMicroseconds / half,
            used.TotalMicroseconds / half,
            restart[0],
            megabytes,
            (double)await server.StoredBytesAsync() / to,
            await EvaluateAsync(server, target));
    }

    private static async Task<(double Seconds, double Megabytes)> EvaluateAsync(BenchServer server, Target target)
    {
        await server.SettleAsync();
        var clock = Stopwatch.StartNew();
        await server.Server.CallAsync(HttpMethod.Post, $"{Target.Path}/evaluate", target.Key, new { policy = "best" });
        return (clock.Elapsed.TotalSeconds, server.PeakMegabytes);
    }

    private static async Task<double> RestartAsync(BenchServer server, Target target)
    {
        var clock = Stopwatch.StartNew();
        await server.Server.StartAsync();
        using var player = new Player(target);
        await player.PlayBatchAsync(100);
        return clock.Elapsed.TotalSeconds;
    }

    private sealed record Stage(
        double Microseconds,
        double ProcessorMicroseconds,
        double RestartSeconds,
        double Megabytes,
        double Bytes,
        (double Seconds, double Megabytes) Evaluation);
}
