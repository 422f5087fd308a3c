using System.Text.Json.Nodes;
using Azure.Storage.Blobs;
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

    private const string Spec = """
        {"horizon": 1, "states": ["s"], "actions": ["a", "b"], "start": "s", "returnRange": [0, 1], "oracle": "tabular",
         "window": 100, "shards": 1}
        """;

    private readonly RetryingCaller _caller;
    private readonly Task _worker;
    private volatile bool _stopping;
    private volatile int _imports;

    public BulkTraffic(RetryingCaller caller, TimeSpan pause, int mostImports = 60)
    {
        _caller = caller;
        _worker = Task.Run(() => WorkAsync(pause, mostImports));
    }

    /// <summary>Completes when the work has stopped, or a check has failed.</summary>
    public Task Working => _worker;

    /// <summary>The imports that have been acknowledged, with their erasures.</summary>
    public int Imports => _imports;

    /// <summary>Checks that the first imports are there but for their erased episodes, and that nothing counts twice.</summary>
    public static async Task VerifyAsync(RetryingCaller reader, int imports)
    {
        for (var import = 0; import < imports; import++)
        {
            Assert.Equal("imported", (string?)(await reader.GetAsync($"{Learner}/episodes/{import}-{Size - 1}"))["status"]);
            await Assert.ThrowsAsync<RefusedException>(async () =>
                Assert.Fail($"An erased episode is back: {await reader.GetAsync($"{Learner}/episodes/{ErasedId(import)}")}"));
        }

        var count = (int)(await reader.GetAsync(Learner))["episodes"]!["imported"]!;
        Assert.InRange(count, imports * (Size - 1), int.MaxValue);
        Assert.Equal(1000, (await reader.GetAsync($"{Learner}/episodes?limit=1000"))["episodes"]!.AsArray().Count);
    }

    /// <summary>Stops, and checks the exact count and that no blob holds an erased id.</summary>
    public async Task VerifyAsync(BlobContainerClient data)
    {
        await StopAsync();
        await VerifyAsync(_caller, Imports);
        Assert.Equal(Imports * (Size - 1), (int)(await _caller.GetAsync(Learner))["episodes"]!["imported"]!);
        await foreach (var blob in data.GetBlobsAsync().Where(blob => blob.Name.Contains("/journals/")))
        {
            var content = await data.GetBlobClient(blob.Name).DownloadContentAsync();
            Assert.Equal(-1, content.Value.Content.ToMemory().Span.IndexOf("erase-me"u8));
        }
    }

    /// <summary>Checks that each erasure left an event in the audit trail, and none was confirmed twice.</summary>
    public async Task VerifyAuditAsync()
    {
        var events = new List<JsonNode>();
        for (var cursor = ""; cursor is not null;)
        {
            var page = await _caller.GetAsync($"/v1/audit?limit=1000&cursor={cursor}");
            events.AddRange(page["events"]!.AsArray()!);
            cursor = (string?)page["next"];
        }

        var erasures = events.Where(each => (string?)each["action"] == "episode.erase").ToLookup(each => (string?)each["target"]);
        Assert.Equal(Imports, erasures.Count);
        Assert.All(erasures, erasure => Assert.InRange(erasure.Count(each => (bool)each["confirmed"]!), 0, 1));
    }

    public Task UntilAsync(int imports) => Eventually.TrueAsync(async () =>
    {
        if (_worker.IsFaulted)
        {
            await _worker;
        }

        return Imports >= imports;
    });

    /// <summary>Stops after the import and erasure that are under way.</summary>
    public Task StopAsync()
    {
        _stopping = true;
        return _worker;
    }

    public async ValueTask DisposeAsync() => await StopAsync().ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);

    private static string ErasedId(int import) => $"erase-me-{import}";

    private async Task WorkAsync(TimeSpan pause, int mostImports)
    {
        await _caller.SendAsync(HttpMethod.Put, Learner, Spec);
        for (; !_stopping && _imports < mostImports; _imports++)
        {
            var ids = Enumerable.Range(1, Size - 1).Select(i => $"{_imports}-{i}").Prepend(ErasedId(_imports));
            var rows = ids.Select(id => new JsonObject { ["episode"] = id, ["action"] = "a", ["reward"] = 1 }.ToJsonString());
            await _caller.PostAsync($"{Learner}/import", string.Join('\n', rows));
            await _caller.DeleteAsync($"{Learner}/episodes/{ErasedId(_imports)}");
            await Task.Delay(pause);
        }
    }
}
