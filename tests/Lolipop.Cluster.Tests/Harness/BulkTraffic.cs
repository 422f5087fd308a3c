using System.Text.Json.Nodes;
using Lolipop.Testing;

namespace Lolipop.Cluster.Tests.Harness;

/// <summary>
/// Keeps a shard's background work going: it imports enough for checkpoints, index runs and their merges, and erases an episode
/// of each import.
/// </summary>
internal sealed class BulkTraffic : IAsyncDisposable
{
    private const string Learner = "/v1/learners/bulk";
    private const int Size = 1500;
    private const int MostImports = 60;

    private const string Spec = """
        {"horizon": 1, "states": ["s"], "actions": ["a", "b"], "start": "s", "returnRange": [0, 1], "oracle": "tabular",
         "window": 100, "shards": 1}
        """;

    private readonly RetryingCaller _caller;
    private readonly Task _worker;
    private volatile bool _stopping;
    private volatile int _imports;

    public BulkTraffic(RetryingCaller caller, TimeSpan pause)
    {
        _caller = caller;
        _worker = Task.Run(() => WorkAsync(pause));
    }

    /// <summary>The imports that have been acknowledged, with their erasures.</summary>
    public int Imports => _imports;

    /// <summary>Checks that the first imports are there but for their erased episodes, and that nothing counts twice.</summary>
    public static async Task VerifyAsync(RetryingCaller reader, int imports)
    {
        for (var import = 0; import < imports; import++)
        {
            Assert.Equal("imported", (string?)(await reader.GetAsync($"{Learner}/episodes/{import}-{Size - 1}"))["status"]);
            await Assert.ThrowsAsync<RefusedException>(() => reader.GetAsync($"{Learner}/episodes/{ErasedId(import)}"));
        }

        var count = (int)(await reader.GetAsync(Learner))["episodes"]!["imported"]!;
        Assert.InRange(count, imports * (Size - 1), int.MaxValue);
        Assert.Equal(100, (await reader.GetAsync($"{Learner}/episodes?limit=100"))["episodes"]!.AsArray().Count);
    }

    /// <summary>Stops, and checks the exact count and that no blob holds an erased id.</summary>
    public async Task VerifyAsync(SiloCluster cluster)
    {
        _stopping = true;
        await _worker;
        await VerifyAsync(_caller, Imports);
        Assert.Equal(Imports * (Size - 1), (int)(await _caller.GetAsync(Learner))["episodes"]!["imported"]!);
        await foreach (var blob in cluster.Deployment.Data.GetBlobsAsync().Where(blob => blob.Name.Contains("/journals/")))
        {
            var content = await cluster.Deployment.Data.GetBlobClient(blob.Name).DownloadContentAsync();
            Assert.Equal(-1, content.Value.Content.ToMemory().Span.IndexOf("erase-me"u8));
        }
    }

    public Task UntilAsync(int imports) => Eventually.TrueAsync(async () =>
    {
        if (_worker.IsFaulted)
        {
            await _worker;
        }

        return Imports >= imports;
    });

    public async ValueTask DisposeAsync()
    {
        _stopping = true;
        await _worker.ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
    }

    private static string ErasedId(int import) => $"erase-me-{import}";

    private async Task WorkAsync(TimeSpan pause)
    {
        await _caller.SendAsync(HttpMethod.Put, Learner, Spec);
        for (; !_stopping && _imports < MostImports; _imports++)
        {
            var ids = Enumerable.Range(1, Size - 1).Select(i => $"{_imports}-{i}").Prepend(ErasedId(_imports));
            var rows = ids.Select(id => new JsonObject { ["episode"] = id, ["action"] = "a", ["reward"] = 1 }.ToJsonString());
            await _caller.PostAsync($"{Learner}/import", string.Join('\n', rows));
            try
            {
                await _caller.SendAsync(HttpMethod.Delete, $"{Learner}/episodes/{ErasedId(_imports)}", null);
            }
            catch (RefusedException refusal) when (refusal.Message.Contains("episode_not_found", StringComparison.Ordinal))
            {
                // The reply to an earlier try was lost.
            }

            await Task.Delay(pause);
        }
    }
}
