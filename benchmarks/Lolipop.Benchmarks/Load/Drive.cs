using System.Diagnostics;

namespace Lolipop.Benchmarks.Load;

/// <summary>The ways of putting load on a server. Each ends by itself, after a time or a count.</summary>
internal static class Drive
{
    public const int Connections = 256;

    /// <summary>
    /// Batches keep as many episodes in flight as the single requests of <see cref="Connections"/> connections do.
    /// </summary>
    public const int BatchSize = 64, BatchConnections = Connections / BatchSize;

    /// <summary>The most starts that the server takes in one batch.</summary>
    public const int LargestBatch = 1000;

    /// <summary>Each connection repeats the work as soon as it is answered. Returns how often it was done a second.</summary>
    public static async Task<double> RateAsync(Target target, int connections, TimeSpan duration, Func<Player, ValueTask> work)
    {
        var clock = Stopwatch.StartNew();
        var counts = await OnEachConnectionAsync(target, connections, async player =>
        {
            var done = 0;
            for (; clock.Elapsed < duration; done++)
            {
                await work(player);
            }

            return done;
        });
        return counts.Sum() / clock.Elapsed.TotalSeconds;
    }

    /// <summary>Plays a number of complete episodes through <c>/batch</c>, spread evenly over the targets.</summary>
    public static Task FillAsync(IReadOnlyList<Target> targets, int episodes)
    {
        var (size, turns) = (Math.Min(250, episodes / targets.Count), -1);
        return OnEachConnectionAsync(targets[0], connections: 8, async player =>
        {
            while (Interlocked.Increment(ref turns) is var turn && turn * size < episodes)
            {
                player.Target = targets[turn % targets.Count];
                await player.PlayBatchAsync(Math.Min(size, episodes - (turn * size)));
            }

            return 0;
        });
    }

    /// <summary>
    /// Starts episodes at a fixed rate until <paramref name="until"/> ends, and returns the 99th percentile of their latency in
    /// milliseconds. A start that is late because the one before it was slow counts from when it was due.
    /// </summary>
    public static async Task<double> P99Async(Target target, double rate, int connections, Task until)
    {
        var clock = new Stopwatch();
        using var connected = new Barrier(connections, _ => clock.Start());
        var latencies = await Task.WhenAll(Enumerable.Range(0, connections).Select(first =>
            Task.Factory.StartNew(() => PaceAsync(first), default, TaskCreationOptions.LongRunning, TaskScheduler.Default)
                .Unwrap()));
        await until;
        var sorted = latencies.SelectMany(each => each).Order().ToList();
        return sorted[(int)(sorted.Count * 0.99)];

        async Task<List<double>> PaceAsync(int first)
        {
            using var player = new Player(target, blocking: true);
            var milliseconds = new List<double>();
            try
            {
                await player.CheckHealthAsync();
            }
            finally
            {
                connected.SignalAndWait();
            }

            for (var slot = first; !until.IsCompleted || milliseconds.Count == 0; slot += connections)
            {
                var due = TimeSpan.FromSeconds(slot / rate);
                if (due - clock.Elapsed is { Ticks: > 0 } early)
                {
                    Thread.Sleep(early);
                    due = clock.Elapsed;
                }

                await player.StartAsync();
                milliseconds.Add((clock.Elapsed - due).TotalMilliseconds);
            }

            return milliseconds;
        }
    }

    private static Task<int[]> OnEachConnectionAsync(Target target, int connections, Func<Player, Task<int>> run) =>
        Task.WhenAll(Enumerable.Range(0, connections).Select(_ => Task.Run(async () =>
        {
            using var player = new Player(target);
            return await run(player);
        })));
}
