using System.Collections.Concurrent;
using Lolipop.Benchmarks.Load;
using Lolipop.Silo.Hosting;
using Lolipop.Simulation.Environments;
using Lolipop.Testing;
using Lolipop.Testing.Faults;
using Lolipop.Testing.Processes;

namespace Lolipop.Benchmarks.Service;

/// <summary>Counts the calls that complete episodes make to the stores, through a server in this process.</summary>
internal static class StorageOperations
{
    public static async Task RunAsync(Scale scale)
    {
        using var folder = new ScratchFolder();
        var calls = new ConcurrentDictionary<StorageOperation, int>();
        var counter = new StorageFaults();
        await using var server = await LolipopServer.StartAsync(new()
        {
            DataFolder = folder.Path,
            AdminKey = ServerProcess.AdminKey,
            Urls = "http://127.0.0.1:0",
            ConfigureServices = counter.Decorate,
        });
        counter.Rule = (operation, _) =>
        {
            calls.AddOrUpdate(operation, 1, (_, count) => count + 1);
            return Fault.None;
        };

        var target = await Target.CreateAsync(server.Url, World.Named("dunning"));
        await Drive.FillAsync([target], scale.Of(50_000));

        MarkdownTable.Header("Calls to storage per 1,000 episodes", "Journal appends", "Reads", "Other writes");
        await RowAsync("One episode at a time", 1, 1, player => player.PlayAsync());
        await RowAsync($"{Drive.Connections} connections", Drive.Connections, 1, player => player.PlayAsync());
        await RowAsync(
            "4 connections, batches of 1,000",
            Drive.BatchConnections,
            Drive.LargestBatch,
            player => player.PlayBatchAsync(Drive.LargestBatch));

        async Task RowAsync(string name, int connections, int size, Func<Player, ValueTask> play)
        {
            var episodes = 0;
            calls.Clear();
            await Drive.RateAsync(target, connections, scale.Round, player =>
            {
                Interlocked.Add(ref episodes, size);
                return play(player);
            });

            var (appends, reads) =
                (calls.GetValueOrDefault(StorageOperation.Append), calls.GetValueOrDefault(StorageOperation.Read));
            int[] counts = [appends, reads, calls.Values.Sum() - appends - reads];
            MarkdownTable.Row([name, .. counts.Select(count => $"{1000.0 * count / episodes:N1}")]);
        }
    }
}
