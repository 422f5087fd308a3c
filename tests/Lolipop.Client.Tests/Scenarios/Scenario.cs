using System.Diagnostics;
using System.Text.Json.Nodes;
using Lolipop.Testing;
using Lolipop.Testing.Processes;

namespace Lolipop.Client.Tests.Scenarios;

/// <summary>Plays one entry of sdks/scenarios.json through a driver, and judges every step.</summary>
internal sealed class Scenario(ServerProcess server, Relay relay, Driver driver)
{
    private const string Dunning = """
        {"horizon": 2, "states": ["declined", "engaged"], "actions": ["wait", "retry", "email"], "start": "declined",
         "features": {"amount": "number", "topics": "tags", "user.tier": "category"}, "returnRange": [0, 1]}
        """;

    public static JsonObject ReadAll() =>
        JsonNode.Parse(File.ReadAllText(Repository.PathTo("sdks", "scenarios.json")))!.AsObject();

    public static async Task PlayAsync(string name, ServerProcess server, params string[] command)
    {
        var scenario = ReadAll()[name]!;
        var steps = scenario["steps"]!.AsArray().Select(step => step!.AsObject()).ToList();
        var key = await server.CreateTenantAsync(SharedServer.NewName());
        await server.CallAsync(HttpMethod.Put, "/v1/learners/dunning", key, Dunning);

        await using var relay = await Relay.StartAsync(server);
        var url = steps.Exists(step => step.ContainsKey("faults") || step.ContainsKey("requests")) ? relay.Url : $"{server.Url}";
        using var driver = new Driver([.. command, url, (string?)scenario["key"] ?? key, $"{scenario["options"] ?? "{}"}"]);
        var run = new Scenario(server, relay, driver);
        foreach (var step in steps)
        {
            await run.PlayAsync(step);
        }

        await driver.EndAsync();
    }

    private static bool IsExpected(JsonObject step, JsonNode result) => step["error"] is { } error
        ? Pattern.Matches(error, result["error"])
        : result["error"] is null && (step["value"] is null || Pattern.Matches(step["value"], result["value"]));

    private async Task PlayAsync(JsonObject step)
    {
        var description = step.ToJsonString();
        if ((int?)step["copies"] is { } copies)
        {
            var start = step["with"]!["starts"]![0]!;
            step["with"]!["starts"] = new JsonArray([.. Enumerable.Range(0, copies).Select(_ => start.DeepClone())]);
        }

        relay.Prepare(step["faults"]?.AsArray() ?? []);
        var result = await CallAsync(step);
        if (step.ContainsKey("eventually"))
        {
            await Eventually.TrueAsync(async () => IsExpected(step, result = await CallAsync(step)), () => $"{result}");
        }

        Assert.True(IsExpected(step, result), $"The step {description} gave {result.ToJsonString()}");
        CheckRequests(step, description);
    }

    private async Task<JsonNode> CallAsync(JsonObject step)
    {
        if ((string?)step["server"] == "killed")
        {
            await server.DisposeAsync();
        }

        var call = driver.CallAsync(step);
        if ((string?)step["server"] == "restarting")
        {
            await server.StartAsync();
        }

        return await call;
    }

    private void CheckRequests(JsonObject step, string description)
    {
        var requests = relay.Requests.ToList();
        if ((int?)step["requests"] is { } count)
        {
            Assert.True(requests.Count == count, $"The step {description} made {requests.Count} requests.");
        }

        if (step.ContainsKey("faults"))
        {
            Assert.All(requests, request => Assert.Equal((requests[0].Target, requests[0].Body), (request.Target, request.Body)));
        }

        if ((double?)step["pause"] is { } seconds)
        {
            // Timers may fire a tick early.
            Assert.True(Stopwatch.GetElapsedTime(requests[0].Timestamp, requests[1].Timestamp).TotalSeconds > seconds - 0.05);
        }
    }
}
