using Lolipop.Benchmarks.Load;
using Lolipop.Simulation.Environments;

namespace Lolipop.Benchmarks.Service;

internal static class Throughput
{
    private const string CostColumn = "The server's processor time for each (µs)";

    /// <summary>Durable starts, beside the cheapest route that the same server has.</summary>
    public static async Task StartsAsync(Scale scale)
    {
        await using var server = await BenchServer.StartAsync();
        var target = await server.CreateTrainedAsync(World.Named("dunning"), scale);
        var repeating = target.Repeating(contexts: 100);

        var costs = await scale.CompareAsync(
            () => CostAsync(target, player => player.CheckHealthAsync()),
            () => CostAsync(repeating, player => player.StartAsync()),
            () => CostAsync(target, player => player.StartAsync()));

        MarkdownTable.Header($"{Drive.Connections} connections", "Requests a second", CostColumn, "Over `/healthz`", "Target");
        Row("`GET /healthz`", costs[0], costs[0].Rate, "");
        Row("Durable starts, 100 repeated contexts", costs[1], costs[0].Rate, "0.40");
        Row("Durable starts, every context new", costs[2], costs[0].Rate, "0.35");

        Task<(double Rate, double Microseconds)> CostAsync(Target learner, Func<Player, ValueTask> work) =>
            server.CostAsync(() => Drive.RateAsync(learner, Drive.Connections, scale.Round, work));
    }

    /// <summary>Complete episodes, singly and in batches, on one learner that goes on learning from both.</summary>
    public static async Task BatchAsync(Scale scale)
    {
        MarkdownTable.Header("Complete episodes", "A second", CostColumn, "Over singly", "Target");
        foreach (var (world, contexts) in new[] { ("winback", "repeated contexts"), ("dunning", "every context new") })
        {
            await using var server = await BenchServer.StartAsync();
            var target = await server.CreateTrainedAsync(World.Named(world), scale);

            var costs = await scale.CompareAsync(
                () =>
                    server.CostAsync(() => Drive.RateAsync(target, Drive.Connections, scale.Round, player => player.PlayAsync())),
                () => InBatchesAsync(Drive.BatchSize),
                () => InBatchesAsync(Drive.LargestBatch));

            Row($"`{world}`, {contexts}, singly", costs[0], costs[0].Rate, "");
            Row($"The same in batches of {Drive.BatchSize}", costs[1], costs[0].Rate, "3");
            Row($"The same in batches of {Drive.LargestBatch:N0}", costs[2], costs[0].Rate, "3");

            Task<(double Rate, double Microseconds)> InBatchesAsync(int size) => server.CostAsync(async () =>
                size * await Drive.RateAsync(target, Drive.BatchConnections, scale.Round, player => player.PlayBatchAsync(size)));
        }
    }

    private static void Row(string name, (double Rate, double Microseconds) cost, double baseRate, string target) =>
        MarkdownTable.Row(name, $"{cost.Rate:N0}", $"{cost.Microseconds:N0}", $"{cost.Rate / baseRate:F2}", target);
}
