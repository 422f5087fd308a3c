using System.Text.Json.Nodes;
using Lolipop.Cluster.Tests.Harness;
using Lolipop.Testing;
using Lolipop.Testing.Processes;

namespace Lolipop.Cluster.Tests.Faults;

public sealed class EmbeddedCrashTests
{
    private const string Job = "/v1/explorations/map";

    [Fact]
    public async Task A_server_killed_under_traffic_keeps_every_acknowledged_write_once_and_replays_its_decisions()
    {
        using var folder = new ScratchFolder();
        await using var server = await ServerProcess.StartEmbeddedAsync(folder.Path);
        var caller = new RetryingCaller(server, await server.CreateTenantAsync("acme"));
        await using var traffic = await Traffic.StartAsync(caller, seed: 1);

        for (var crash = 0; crash < 2; crash++)
        {
            await traffic.PlayAsync(60);
            await server.Process.KillAsync();
            await server.StartAsync();
        }

        await traffic.PlayAsync(30);
        await traffic.VerifyAsync(caller);
        Assert.True(caller.Retries > 0);
    }

    [Fact]
    public async Task A_job_whose_server_is_killed_half_way_finishes_with_the_right_counts()
    {
        const int Budget = 400;
        using var folder = new ScratchFolder();
        await using var server = await ServerProcess.StartEmbeddedAsync(folder.Path);
        var caller = new RetryingCaller(server, await server.CreateTenantAsync("acme"));
        var spec = JsonNode.Parse(Traffic.Spec)!;
        spec["episodes"] = Budget;
        await caller.SendAsync(HttpMethod.Put, Job, spec);
        var (started, completed) = (0, 0);
        var halfWay = new TaskCompletionSource(TaskCreationOptions.RunContinuationsAsynchronously);

        var workers = Task.WhenAll(Enumerable.Range(0, 8).Select(_ => WorkAsync()));
        await await Task.WhenAny(halfWay.Task, workers);
        await server.Process.KillAsync();
        await server.StartAsync();
        await workers;

        JsonNode status = new JsonObject();
        await Eventually.TrueAsync(
            async () => (string?)(status = await caller.GetAsync(Job))["status"] == "done", status.ToString);
        var counts = status["episodes"]!;
        Assert.Equal(
            (Budget, Budget, Budget, 0), (completed, (int)counts["started"]!, (int)counts["completed"]!, (int)counts["open"]!));
        Assert.Empty(caller.Bugs);
        Assert.Equal(4, (int)status["oracleCalls"]!);
        var plan = await caller.PostAsync(
            $"{Job}/plan", new { context = new { plan = "pro" }, rewards = new[] { new { state = "warm", reward = 1 } } });
        Assert.Equal("mail", (string?)plan["policy"]![0]!["new"]);

        async Task WorkAsync()
        {
            while (await TryStartAsync(caller, $"e{Interlocked.Increment(ref started)}") is { } decision)
            {
                var next = (string?)decision["action"] == "mail" ? "warm" : "new";
                var steps = new[] { "new", next }.Select(
                    (state, step) => new { state, action = decision["policy"]![step]![state] });
                await caller.PostAsync($"{Job}/episodes/{decision["id"]}/outcome", new { steps });
                if (Interlocked.Increment(ref completed) == (Budget / 2) + 10)
                {
                    halfWay.SetResult();
                }
            }
        }
    }

    private static async Task<JsonNode?> TryStartAsync(RetryingCaller caller, string id)
    {
        try
        {
            return await caller.PostAsync($"{Job}/episodes", new { id, context = new { plan = "pro" } });
        }
        catch (RefusedException refusal) when (refusal.Message.Contains("job_over", StringComparison.Ordinal))
        {
            return null;
        }
    }
}
