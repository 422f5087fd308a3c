using System.Collections.Concurrent;
using System.Diagnostics;
using System.Text.Json.Nodes;
using Lolipop.Cluster.Tests.Harness;
using Lolipop.Cluster.Tests.InProcess;
using Lolipop.Storage.AzureStorage;
using Lolipop.Storage.Backup;
using Lolipop.Testing;
using Lolipop.Testing.Faults;
using Lolipop.Testing.Processes;
using Lolipop.Testing.Tools;

namespace Lolipop.Cluster.Tests.Faults;

/// <summary>A silo and the tool's copier on Azurite, with latency, throttling and errors on the way to it.</summary>
public sealed class SlowStorageTests(Azurite azurite) : IClassFixture<Azurite>, IDisposable
{
    private const string Learner = "/v1/learners/slow";

    private const string Spec = """
        {"horizon": 1, "states": ["s"], "actions": ["a", "b"], "start": "s", "returnRange": [0, 1], "oracle": "tabular",
         "shards": 1}
        """;

    private static readonly TimeSpan Latency = TimeSpan.FromMilliseconds(60);
    private static readonly SocketsHttpHandler Network = new();

    private readonly string _clusterId = Guid.NewGuid().ToString("N");
    private readonly StorageLink _link = new(Network);
    private readonly SkewedClock _clock = new();
    private readonly ScratchFolder _scratch = new();
    private string? _key;

    public void Dispose()
    {
        _link.Dispose();
        _scratch.Dispose();
    }

    [FactNeeding(Need.NpmTools)]
    public async Task Expiry_reads_each_episode_once_and_many_at_a_time()
    {
        const int Open = 128;
        await FillAndRestoreAsync(async caller =>
        {
            for (var i = 0; i < Open; i++)
            {
                await caller.PostAsync($"{Learner}/episodes", new { id = i });
            }
        });
        var reads = DelayReads("/journals/");
        _clock.Skew = TimeSpan.FromDays(2);

        await using var silo = await StartSiloAsync();
        await Task.WhenAll(Enumerable.Range(0, 4).Select(_ => Eventually.TrueAsync(async () =>
            (int)(await Caller(silo).GetAsync(Learner))["episodes"]!["expired"]! == Open)));

        Assert.InRange(reads.Count, Open, Open * 3 / 2);
        Assert.InRange(reads.Max(), 16, 128);
    }

    [FactNeeding(Need.NpmTools)]
    public async Task A_long_list_and_a_repeated_import_share_their_reads()
    {
        var log = string.Join('\n', Enumerable.Range(0, 5000).Select(i => $$"""{"episode": {{i}}, "action": "a", "reward":1}"""));
        await FillAndRestoreAsync(caller => caller.PostAsync($"{Learner}/import", log));
        var reads = DelayReads("/learners/slow/");
        await using var silo = await StartSiloAsync();

        var page = await Caller(silo).GetAsync($"{Learner}/episodes?limit=1000");
        var older = await Caller(silo).GetAsync($"{Learner}/episodes?limit=1000&cursor={page["next"]}");
        var repeat = await Caller(silo).PostAsync($"{Learner}/import", log);

        var listed = page["episodes"]!.AsArray().Concat(older["episodes"]!.AsArray()).Select(each => (string?)each!["id"]);
        Assert.Equal(Enumerable.Range(3000, 2000).Reverse().Select(i => $"{i}"), listed);
        Assert.Equal(5000, (int)repeat["duplicates"]!);
        Assert.InRange(reads.Count, 1, 100);
    }

    [FactNeeding(Need.NpmTools)]
    public async Task A_restore_outlasts_throttling_and_lost_replies_and_appends_many_entries_at_once()
    {
        var puts = 0;
        var appends = 0;
        var throttled = new Stopwatch();
        _link.Rule = async request =>
        {
            var number = request.Method == HttpMethod.Put ? Interlocked.Increment(ref puts) : 0;
            if (number == 6)
            {
                throttled.Start();
            }

            if (throttled is { IsRunning: true, Elapsed.TotalSeconds: < 2 })
            {
                return StorageLink.ServerBusy();
            }

            var reply = await request.Deliver();
            var isLost = request.Url.Query.Contains("appendblock") && Interlocked.Increment(ref appends) % 2 == 0;
            return isLost ? throw new IOException("The reply was lost.") : reply;
        };
        var decisions = new List<JsonNode>();

        await FillAndRestoreAsync(async caller =>
        {
            for (var i = 0; i < 40; i++)
            {
                decisions.Add(await caller.PostAsync($"{Learner}/episodes", new { id = i }));
            }
        });

        Assert.True(throttled.IsRunning);
        Assert.InRange(appends, 2, 6);
        await using var silo = await StartSiloAsync();
        Assert.Equal(40, (int)(await Caller(silo).GetAsync(Learner))["episodes"]!["open"]!);
        Assert.Equal($"{decisions[^1]}", $"{await Caller(silo).PostAsync($"{Learner}/episodes", new { id = 39 })}");
    }

    [FactNeeding(Need.NpmTools)]
    public async Task A_throttled_fit_backs_off_and_then_succeeds_unaided()
    {
        // The client library sends each write three times.
        const int Tries = 3;
        var clock = Stopwatch.StartNew();
        var refused = new List<double>();
        await FillAndRestoreAsync(_ => Task.CompletedTask);
        _link.Rule = request =>
        {
            if (!request.ToString().Contains("/models/") || refused.Count > 3 * Tries)
            {
                return request.Deliver();
            }

            refused.Add(clock.Elapsed.TotalSeconds);
            return Task.FromResult(StorageLink.ServerBusy());
        };
        await using var silo = await StartSiloAsync();

        await Caller(silo).PostAsync($"{Learner}/import", """{"episode": "a", "action": "a", "reward": 1}""");
        await Eventually.TrueAsync(async () => (int)(await Caller(silo).GetAsync(Learner))["modelVersion"]! > 0);

        // A busy machine only makes the pauses longer.
        Assert.All([1, 2, 3], failure =>
            Assert.True(refused[failure * Tries] - refused[(failure * Tries) - 1] > 0.18 * Math.Pow(2, failure)));
    }

    [FactNeeding(Need.NpmTools)]
    public async Task The_audit_trail_keeps_its_order_through_errors_and_a_restart_and_its_pages_are_read_together()
    {
        const int Changes = 80;
        await FillAndRestoreAsync(_ => Task.CompletedTask);
        var writes = 0;
        await using (var first = await StartSiloAsync())
        {
            _link.Rule = async request =>
            {
                var reply = await request.Deliver();
                var isTrail = request.ToString() is var text && (text.Contains("/audit/") || text.Contains("/tenant-"));
                var isLost = isTrail && request.Method == HttpMethod.Put && Interlocked.Increment(ref writes) % 9 == 0;
                return isLost ? throw new IOException("The reply was lost.") : reply;
            };
            var admin = new RetryingCaller(first, ServerProcess.AdminKey);
            for (var quota = 1; quota <= Changes; quota++)
            {
                await admin.SendAsync(HttpMethod.Patch, "/v1/tenants/acme", new { maxLearners = quota });
            }
        }

        var reads = DelayReads("/audit/");
        await using var silo = await StartSiloAsync();
        var events = (await Caller(silo).GetAsync("/v1/audit"))["events"]!.AsArray();

        Assert.Equal(
            Enumerable.Range(1, Changes).Reverse(), events.Take(Changes).Select(each => (int)each!["changes"]![0]!["to"]!));
        Assert.Equal(
            ["learner.create", "key.create", "tenant.create"], events.Skip(Changes).Select(each => (string?)each!["action"]));
        Assert.InRange(reads.Max(), 2, 3);
    }

    private RetryingCaller Caller(IServer server) => new(server, _key!);

    /// <summary>Slows the reads of some paths, and notes for each how many were then under way.</summary>
    private ConcurrentBag<int> DelayReads(string path)
    {
        var underWay = 0;
        var reads = new ConcurrentBag<int>();
        _link.Rule = async request =>
        {
            if (request.Method != HttpMethod.Get || !request.ToString().Contains(path))
            {
                return await request.Deliver();
            }

            reads.Add(Interlocked.Increment(ref underWay));
            await Task.Delay(Latency);
            var reply = await request.Deliver();
            Interlocked.Decrement(ref underWay);
            return reply;
        };
        return reads;
    }

    /// <summary>Makes the data on SQLite, which is quicker, and leaves the cluster's silo with nothing in its caches.</summary>
    private async Task FillAndRestoreAsync(Func<RetryingCaller, Task> fill)
    {
        await using (var server = new InProcessServer { DataFolder = _scratch.PathTo("data") })
        {
            await server.StartAsync();
            _key = await new RetryingCaller(server, ServerProcess.AdminKey).CreateTenantAsync("acme");
            await Caller(server).SendAsync(HttpMethod.Put, Learner, Spec);
            await fill(Caller(server));
        }

        var backup = new BackupFile(_scratch.PathTo("backup"));
        await backup.SaveFolderAsync(_scratch.PathTo("data"), default);
        var account = AzureAccount.Parse(azurite.ConnectionString, _ => null, options =>
        {
            AzureAccount.BePatient(options);
            _link.Carry(options);
        });
        await backup.RestoreClusterAsync(new(account, _clusterId), TimeProvider.System, default);
    }

    private async Task<InProcessServer> StartSiloAsync()
    {
        var silo = new InProcessServer
        {
            Cluster = new()
            {
                ClusterId = _clusterId,
                AzureStorage = azurite.ConnectionString,
                SiloPort = Loopback.FreePort(),
                ConfigureClients = _link.Carry,
            },
            Settings = new() { Clock = _clock },
        };
        await silo.StartAsync();
        return silo;
    }
}
