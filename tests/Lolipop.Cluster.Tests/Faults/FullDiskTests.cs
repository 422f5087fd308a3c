using System.Diagnostics;
using System.Net;
using Lolipop.Cluster.Tests.Harness;
using Lolipop.Testing;
using Lolipop.Testing.Processes;
using Lolipop.Testing.Tools;

namespace Lolipop.Cluster.Tests.Faults;

public sealed class FullDiskTests
{
    private const string Spec = """
        {"horizon": 1, "states": ["s"], "actions": ["a", "b"], "start": "s", "features": {"note": "category"},
         "returnRange": [0, 1]}
        """;

    private int _ids;

    [SmallDiskFact]
    public async Task A_full_disk_loses_nothing_and_is_rescued_by_deleting_a_learner()
    {
        using var folder = new ScratchFolder();
        await using var server = new ServerProcess(["--data", folder.Path])
        {
            Launcher = SmallDiskFactAttribute.Launcher(folder.Path),
        };
        await server.StartAsync();
        var key = await server.CreateTenantAsync("acme");
        await server.CallAsync(HttpMethod.Put, "/v1/learners/large", key, Spec);
        await server.CallAsync(HttpMethod.Put, "/v1/learners/small", key, Spec);
        await server.CallAsync(HttpMethod.Post, "/v1/learners/small/episodes", key, new { id = "kept" });
        var first = await FillAsync(server, key, "large");
        using var readiness = await server.SendAsync(HttpMethod.Get, "/readyz", key);
        Assert.Contains("disk is full", await readiness.EnsureSuccessStatusCode().Content.ReadAsStringAsync());

        await server.CallAsync(HttpMethod.Delete, "/v1/learners/large", key);

        var caller = new RetryingCaller(server, key);
        Assert.Equal("open", (string?)(await caller.GetAsync("/v1/learners/small/episodes/kept"))["status"]);
        Assert.InRange(await FillAsync(server, key, "small"), first * 0.8, first * 1.25);
    }

    /// <summary>Starts episodes until the disk has refused several batches in a row, and returns how many it took.</summary>
    private async Task<int> FillAsync(ServerProcess server, string key, string learner)
    {
        var taken = 0;
        for (var refused = 0; refused < 3 && taken < 200;)
        {
            var start = Enumerable.Range(0, 500)
                .Select(_ => new { id = $"e{_ids++}", context = new { note = new string('x', 999) } });
            using var reply = await server.SendAsync(HttpMethod.Post, $"/v1/learners/{learner}/batch", key, new { start });
            Assert.Contains(reply.StatusCode, (HttpStatusCode[])[HttpStatusCode.OK, HttpStatusCode.ServiceUnavailable]);
            taken += reply.IsSuccessStatusCode ? 1 : 0;
            refused = reply.IsSuccessStatusCode ? 0 : refused + 1;
        }

        Assert.InRange(taken, 20, 199);
        return taken;
    }

    /// <summary>Skipped where a process can't mount a file system for itself alone.</summary>
    private sealed class SmallDiskFactAttribute : FactAttribute
    {
        public SmallDiskFactAttribute() => Skip = CanMount() ? null : "This test needs 'unshare -rm' to mount a tmpfs.";

        /// <summary>Runs the command that follows with 32 MB of disk in a folder, which goes when the command ends.</summary>
        public static string[] Launcher(string folder) =>
            ["unshare", "-rm", "sh", "-c", "mount -t tmpfs -o size=32m tmpfs \"$0\" && exec \"$@\"", folder];

        private static bool CanMount()
        {
            if (Requirements.FindProgram("unshare") is null)
            {
                return false;
            }

            using var folder = new ScratchFolder();
            var start = new ProcessStartInfo("unshare", [.. Launcher(folder.Path)[1..], "true"]);
            using var trial = Process.Start(start)!;
            trial.WaitForExit();
            return trial.ExitCode == 0;
        }
    }
}
