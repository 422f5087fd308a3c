using System.Text.Json;
using Lolipop.Benchmarks.Load;
using Lolipop.Simulation.Environments;

namespace Lolipop.Benchmarks.Service;

/// <summary>
/// What the same number of episodes costs at ten times the contexts, the states and the tenants, each on a new server.
/// </summary>
internal static class Growth
{
    public static async Task RunAsync(Scale scale)
    {
        var episodes = scale.Of(50_000);
        MarkdownTable.Header(
            "Contexts",
            "States",
            "Tenants",
            $"Processor time per episode, of {episodes:N0} (µs)",
            "Peak memory (MB)",
            "Stored per episode (bytes)");
        (int, int, int)[] sizes = [(100, 5, 1), (1000, 5, 1), (100, 50, 1), (100, 5, scale.Of(100)), (100, 5, scale.Of(1000))];
        foreach (var (contexts, states, tenants) in sizes)
        {
            await using var server = await BenchServer.StartAsync();
            var world = RandomWorld(contexts, states);
            await server.CreateTrainedAsync(world, scale);
            var stored = await server.StoredBytesAsync();
            var targets = new Target[tenants];
            await Parallel.ForAsync(
                0,
                tenants,
                new ParallelOptions { MaxDegreeOfParallelism = 16 },
                async (i, _) => targets[i] = await server.CreateAsync(world));

            var before = server.ProcessorTime;
            await Drive.FillAsync(targets, episodes);
            await server.SettleAsync();
            var (used, megabytes) = (server.ProcessorTime - before, server.PeakMegabytes);

            var bytes = await server.StoredBytesAsync() - stored;
            double[] figures = [contexts, states, tenants, used.TotalMicroseconds / episodes, megabytes, bytes / episodes];
            MarkdownTable.Row(figures.Select(figure => $"{figure:N0}"));
        }
    }

    /// <summary>Four steps and four actions, each with three outcomes whose odds depend on the first of two categories.</summary>
    private static World RandomWorld(int contexts, int stateCount)
    {
        var random = new Random(1);
        var (states, actions, plans) = (Names("s", stateCount), Names("a", 4), Names("p", 10));
        return World.Parse(JsonSerializer.SerializeToElement(new
        {
            horizon = 4,
            states,
            actions,
            start = states[0],
            returnRange = (int[])[0, 4],
            features = new { plan = Uniform(plans), region = Uniform(Names("r", contexts / plans.Length)) },
            steps = states.ToDictionary(state => state, _ => actions.ToDictionary(action => action, _ => Outcomes())),
        }));

        IEnumerable<object> Outcomes() => Enumerable.Range(0, 3).Select(_ => new
        {
            next = states[random.Next(stateCount)],
            reward = random.Next(2),
            logit = plans.ToDictionary(plan => $"plan={plan}", _ => random.NextDouble()),
        });

        static string[] Names(string prefix, int count) => [.. Enumerable.Range(0, count).Select(i => $"{prefix}{i}")];

        static object Uniform(string[] values) => new { values = values.ToDictionary(value => value, _ => 1.0 / values.Length) };
    }
}
