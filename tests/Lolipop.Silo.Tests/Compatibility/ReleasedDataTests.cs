using System.IO.Compression;
using System.Text.Json;
using System.Text.Json.Nodes;
using Lolipop.Silo.Tests.Support;
using Lolipop.Storage;
using Lolipop.Storage.Sqlite;
using Lolipop.Testing;
using Lolipop.Testing.Faults;
using Microsoft.Extensions.DependencyInjection;

namespace Lolipop.Silo.Tests.Compatibility;

/// <summary>
/// Each folder beside this file holds a database that a release wrote, and what that release answered from it. They never change.
/// LOLIPOP_UPDATE_SNAPSHOTS=1 adds one for the current version when it has none.
/// </summary>
public sealed class ReleasedDataTests(TestServer server) : IClassFixture<TestServer>
{
    private static readonly string Folder = Repository.PathTo("tests", "Lolipop.Silo.Tests", "Compatibility");

    [Fact]
    public async Task The_data_of_every_release_gives_its_answers_and_goes_on_learning()
    {
        var current = Path.Combine(Folder, typeof(ReleasedDataTests).Assembly.GetName().Version!.ToString(3));
        if (Environment.GetEnvironmentVariable("LOLIPOP_UPDATE_SNAPSHOTS") == "1" && !Directory.Exists(current))
        {
            await RecordAsync(current);
        }

        Assert.Contains(current, Directory.GetDirectories(Folder));
        foreach (var release in Directory.GetDirectories(Folder))
        {
            var recording =
                JsonSerializer.Deserialize<Recording>(await File.ReadAllTextAsync(Path.Combine(release, "answers.json")))!;
            await server.RestartAsync(whileDown: data => Unpack(release, data));
            var tenant = server.WithKey(recording.Key);

            foreach (var (path, answer) in recording.Answers)
            {
                AssertHolds(answer, await SampleData.AskAsync(tenant, path), path);
            }

            await SampleData.CarryOnAsync(tenant);
            await SampleShops.CarryOnAsync(tenant, recording.Answers.Keys);
        }
    }

    [Fact]
    public async Task The_first_releases_models_and_a_job_past_its_retention_lose_their_text_even_after_failed_writes()
    {
        using var own = new TestServer();
        await own.InitializeAsync();
        var failures = 0;
        await own.RestartAsync(whileDown: data => Unpack(Path.Combine(Folder, "0.1.0"), data));
        own.Faults.Rule = (operation, _) =>
            operation is StorageOperation.WriteBlob or StorageOperation.WriteState && Interlocked.Increment(ref failures) < 9
                ? Fault.After
                : Fault.None;
        Assert.NotEmpty(await HoldingTextAsync("/models/"));

        await Eventually.TrueAsync(async () => await HoldingTextAsync("/models/") is []);
        Assert.NotEmpty(await HoldingTextAsync("/results/"));
        var recording = JsonSerializer.Deserialize<Recording>(
            await File.ReadAllTextAsync(Path.Combine(Folder, "0.1.0", "answers.json")))!;
        await own.RestartAsync(_ => own.Faults.Rule = null);
        var tenant = own.WithKey(recording.Key);
        foreach (var (path, answer) in recording.Answers.Where(answer => answer.Key.Contains("/explain")))
        {
            AssertHolds(answer, await SampleData.AskAsync(tenant, path), path);
        }

        own.Clock.Advance(TimeSpan.FromDays(70));
        await Eventually.TrueAsync(async () => await HoldingTextAsync("/results/") is []);
        Assert.NotEmpty((await tenant.GetAsync("/v1/explorations/done/model").Ok()).Items("contexts"));
        await own.DisposeAsync();

        // The sample's one category value, after its length.
        async Task<List<string>> HoldingTextAsync(string kind)
        {
            var blobs = own.Services.GetRequiredService<IBlobStore>();
            return await blobs.ListAsync("")
                .Where(path => path.Contains(kind))
                .Where(async (path, _) => (await blobs.ReadAsync(path, default)).AsSpan().IndexOf("\u0003pro"u8) >= 0)
                .ToListAsync();
        }
    }

    /// <summary>A later release may add fields to an answer, and may round differently.</summary>
    private static void AssertHolds(JsonNode? then, JsonNode? now, string path)
    {
        switch (then)
        {
            case JsonObject fields:
                Assert.All(fields, field => AssertHolds(field.Value, now?[field.Key], $"{path}.{field.Key}"));
                break;
            case JsonArray items:
                Assert.True(items.Count == now?.AsArray().Count, $"{path} was {then}, and is {now}.");
                Assert.All(items, (item, i) => AssertHolds(item, now![i], $"{path}[{i}]"));
                break;
            case not null when path.EndsWith("/model.snapshot", StringComparison.Ordinal):
                // It is in the stored form of the release that answers. The document's other fields show that it is the same
                // model.
                Assert.NotEmpty(Convert.FromBase64String((string)now!));
                break;
            default:
                var close = then?.GetValueKind() == JsonValueKind.Number && Math.Abs((double)then - (double?)now ?? 1) < 1e-6;
                Assert.True(close || JsonNode.DeepEquals(then, now), $"{path} was {then}, and is {now}.");
                break;
        }
    }

    private static void Unpack(string release, string data)
    {
        Array.ForEach(Directory.GetFiles(data), File.Delete);
        using var packed = new GZipStream(File.OpenRead(Path.Combine(release, "lolipop.db.gz")), CompressionMode.Decompress);
        using var database = File.Create(DataFolder.DatabaseIn(data));
        packed.CopyTo(database);
    }

    private async Task RecordAsync(string release)
    {
        var (tenant, questions) = await SampleData.WriteAsync(server);
        var answers = new Dictionary<string, JsonNode?>();
        foreach (var path in questions)
        {
            answers[path] = await SampleData.AskAsync(tenant, path);
        }

        await server.RestartAsync(whileDown: data =>
        {
            Directory.CreateDirectory(release);
            File.WriteAllText(
                Path.Combine(release, "answers.json"), JsonSerializer.Serialize(new Recording(tenant.Key!, answers)) + "\n");
            using var packed = new GZipStream(File.Create(Path.Combine(release, "lolipop.db.gz")), CompressionLevel.SmallestSize);
            packed.Write(File.ReadAllBytes(DataFolder.DatabaseIn(data)));
        });
    }

    /// <summary>The key opens nothing but the sample database.</summary>
    private sealed record Recording(string Key, Dictionary<string, JsonNode?> Answers);
}
