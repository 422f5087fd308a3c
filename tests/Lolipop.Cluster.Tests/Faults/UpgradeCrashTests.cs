using System.IO.Compression;
using System.Text.Json.Nodes;
using Lolipop.Cluster.Tests.Harness;
using Lolipop.Storage.Sqlite;
using Lolipop.Testing;
using Lolipop.Testing.Processes;
using Microsoft.Data.Sqlite;

namespace Lolipop.Cluster.Tests.Faults;

public sealed class UpgradeCrashTests
{
    [Fact]
    public async Task The_first_releases_data_opens_whole_after_kills_during_its_upgrade()
    {
        using var folder = new ScratchFolder();
        var release = Repository.PathTo("tests", "Lolipop.Silo.Tests", "Compatibility", "0.1.0");
        var recording = JsonNode.Parse(await File.ReadAllTextAsync(Path.Combine(release, "answers.json")))!;
        var database = DataFolder.DatabaseIn(folder.Path);
        await using (var packed = File.OpenRead(Path.Combine(release, "lolipop.db.gz")))
        {
            await using var unpacked = new GZipStream(packed, CompressionMode.Decompress);
            await File.WriteAllBytesAsync(database, (await BinaryData.FromStreamAsync(unpacked)).ToArray());
        }

        // This server has the real clock, by which the sample's retention has long passed.
        using (var session = new SqliteSession(database, SqliteOpenMode.ReadWrite))
        {
            session.Execute("""UPDATE grain_states SET value = CAST(replace(value, '"30.00:00:00"', 'null') AS BLOB)""");
        }

        // Each start is killed as soon as it has written, so each gets a little further.
        var log = new FileInfo($"{database}-wal");
        for (var kill = 0; kill < 3; kill++)
        {
            var before = Written();
            await using var doomed = ChildProcess.StartLolipop(["serve", "--urls", "http://127.0.0.1:0", "--data", folder.Path]);
            SpinWait.SpinUntil(() => Written() is { Length: > 0 } now && now != before, TimeSpan.FromSeconds(3));
        }

        await using var server = await ServerProcess.StartEmbeddedAsync(folder.Path);
        var caller = new RetryingCaller(server, (string)recording["Key"]!);
        var answers = recording["Answers"]!.AsObject().Where(answer => answer.Key.Contains("/episodes/early")).ToList();
        Assert.NotEmpty(answers);
        foreach (var (path, answer) in answers)
        {
            var now = await caller.GetAsync(path);
            Assert.All(["status", "context", "steps"], field => Assert.Equal($"{answer![field]}", $"{now[field]}"));
        }

        await using var verify = ChildProcess.StartLolipop(["verify", "--data", folder.Path]);
        Assert.Contains("no damage", await verify.SucceedAsync());

        (long Length, DateTime At) Written()
        {
            log.Refresh();
            return log.Exists ? (log.Length, log.LastWriteTimeUtc) : default;
        }
    }
}
