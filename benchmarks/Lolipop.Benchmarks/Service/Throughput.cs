using Lolipop.Benchmarks.Load;
using Lolipop.Simulation.Environments;

namespace Lolipop.Benchmarks.Service;

internal static class Throughput
{
    /// <summary>Durable starts, beside the cheapest route that the same server has.</summary>
    public static async Task StartsAsync(Scale scale)
    {
        await using var server = await BenchServer.StartAsync();
        var target = await server.CreateTrainedAsync(World.Named("dunning"), scale);
        var repeating = target.Repeating(contexts: 100);

        var rates = await scale.CompareAsync(
            () => Drive.RateAsync(target, Drive.Connections, scale.Round, player => player.CheckHealthAsync()),
            () => Drive.RateAsync(repeating, Drive.Connections, scale.Round, player => player.StartAsync()),
            () => Drive.RateAsync(target, Drive.Connections, scale.Round, player => player.StartAsync()));

        MarkdownTable.Header($"{Drive.Connections} connections", "Requests a second", "Over `/healthz`", "Target");
        MarkdownTable.Row("`GET /healthz`", $"{rates[0]:N0}", "1", "");
        MarkdownTable.Row("Durable starts, 100 repeated contexts", $"{rates[1]:N0}", $"{rates[1] / rates[0]:F2}", "0.25");
        MarkdownTable.Row("Durable starts, every context new", $"{rates[2]:N0}", $"{rates[2] / rates[0]:F2}", "0.12");
    }

    /// <summary>Complete episodes, singly and in batches, on one learner that goes on learning from both.</summary>
    public static async Task BatchAsync(Scale scale)
    {
        MarkdownTable.Header("Complete episodes a second", "Singly", $"In batches of {Drive.BatchSize}", "Ratio", "Target");
        foreach (var (world, contexts) in new[] { ("winback", "repeated contexts"), ("dunning", "every context new") })
        {
            await using var server = await BenchServer.StartAsync();
            var target = await server.CreateTrainedAsync(World.Named(world), scale);

            var rates = await scale.CompareAsync(
                () => Drive.RateAsync(target, Drive.Connections, scale.Round, player => player.PlayAsync()),
                async () => Drive.BatchSize * await Drive.RateAsync(
                    target, Drive.BatchConnections, scale.Round, player => player.PlayBatchAsync(Drive.BatchSize)));

            MarkdownTable.Row($"`{world}`, {contexts}", $"{rates[0]:N0}", $"{rates[1]:N0}", $"{rates[1] / rates[0]:F1}", "3");
        }
    }
}
