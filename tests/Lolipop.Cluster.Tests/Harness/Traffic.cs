using System.Collections.Concurrent;
using System.Text.Json;
using System.Text.Json.Nodes;
using Lolipop.Testing;

namespace Lolipop.Cluster.Tests.Harness;

/// <summary>Workers that play episodes in every way the API allows, and remember what was acknowledged.</summary>
internal sealed class Traffic : IAsyncDisposable
{
    public const string Learner = "/v1/learners/orders";

    public const string Spec = """
        {"horizon": 2, "states": ["new", "warm"], "actions": ["wait", "mail", "call"], "start": "new",
         "features": {"plan": "category"}, "returnRange": [0, 2], "oracle": "tabular"}
        """;

    private const int Workers = 6;

    /// <summary>Keeps the load bounded, and leaves the processors to the servers.</summary>
    private static readonly TimeSpan Pause = TimeSpan.FromMilliseconds(300);

    private readonly ConcurrentQueue<Played> _played = [];
    private readonly RetryingCaller _caller;
    private readonly Task[] _workers;
    private volatile bool _stopping;

    private Traffic(RetryingCaller caller, int seed)
    {
        _caller = caller;
        _workers =
            [.. Enumerable.Range(0, Workers).Select(worker => Task.Run(() => WorkAsync(worker, new((seed * Workers) + worker))))];
    }

    private enum Style
    {
        Steps,
        Outcome,
        Batch,
        LeftOpen,
    }

    public int Episodes => _played.Count;

    /// <summary>Completes when any worker has stopped, or one of its checks has failed.</summary>
    public Task Working => Task.WhenAny(_workers).Unwrap();

    public static async Task<Traffic> StartAsync(RetryingCaller caller, int seed)
    {
        await caller.SendAsync(HttpMethod.Put, Learner, Spec);
        return new Traffic(caller, seed);
    }

    /// <summary>Waits until that many more episodes have been played, or a worker fails.</summary>
    public Task PlayAsync(int episodes)
    {
        var target = Episodes + episodes;
        return Eventually.TrueAsync(async () =>
        {
            await Task.WhenAll(_workers.Where(worker => worker.IsFaulted));
            return Episodes >= target;
        });
    }

    /// <summary>Stops the workers, each after the episode that it is playing.</summary>
    public Task StopAsync()
    {
        _stopping = true;
        return Task.WhenAll(_workers);
    }

    /// <summary>
    /// Checks that the service holds each acknowledged write once, repeats each decision, and counts nothing else.
    /// </summary>
    public async Task VerifyAsync(RetryingCaller reader)
    {
        await StopAsync();
        await VerifyFirstAsync(reader, Episodes);

        var closed = _played.Where(episode => !episode.IsOpen).ToList();
        var expected = (Started: _played.Count, Completed: closed.Count, Open: _played.Count - closed.Count);
        JsonNode status = new JsonObject();
        await Eventually.TrueAsync(
            async () => (status = await reader.GetAsync(Learner))["episodes"] is { } counts
                && ((int)counts["started"]!, (int)counts["completed"]!, (int)counts["open"]!) == expected
                && (int)status["modelVersion"]! > 0,
            () => $"Expected {expected} and a model, but found {status}");
        Assert.Equal(closed.Average(episode => episode.Steps.Sum(step => step.Reward)), (double)status["meanReturn"]!, 1e-9);
        Assert.True(_caller.Bugs.IsEmpty, $"The data is sound, but {string.Join('\n', _caller.Bugs)}");
    }

    /// <summary>Checks that the service holds the episodes that were acknowledged first, and repeats their decisions.</summary>
    public async Task VerifyFirstAsync(RetryingCaller reader, int episodes)
    {
        var options = new ParallelOptions { MaxDegreeOfParallelism = 16 };
        await Parallel.ForEachAsync(_played.Take(episodes), options, async (episode, _) =>
        {
            var stored = await reader.GetAsync($"{Learner}/episodes/{episode.Id}");
            Assert.Equal(episode.IsOpen ? "open" : "completed", (string?)stored["status"]);
            Assert.Equal(episode.Steps, stored["steps"]!.Deserialize<Step[]>(JsonSerializerOptions.Web));
            Assert.Equal(
                episode.Decision.ToJsonString(), (await reader.PostAsync($"{Learner}/episodes", episode.Start)).ToJsonString());
        });
    }

    public async ValueTask DisposeAsync() => await StopAsync().ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);

    private async Task WorkAsync(int worker, Random random)
    {
        for (var i = 0; !_stopping; i++)
        {
            _played.Enqueue(await PlayOneAsync($"w{worker}-{i}", (Style)random.Next(4), random));
            await Task.Delay(Pause);
        }
    }

    private async Task<Played> PlayOneAsync(string id, Style style, Random random)
    {
        // Every start is sent twice at once, which in a cluster is to two silos.
        var start = new { id, context = new { plan = $"plan{random.Next(5)}" } };
        var decisions = await Task.WhenAll(
            _caller.PostAsync($"{Learner}/episodes", start), _caller.PostAsync($"{Learner}/episodes", start));
        Assert.Equal(decisions[0].ToJsonString(), decisions[1].ToJsonString());

        Step[] steps = [Take(0, "new"), Take(1, "warm")];
        switch (style)
        {
            case Style.Outcome:
                await _caller.PostAsync($"{Learner}/episodes/{id}/outcome", new { steps });
                break;
            case Style.Batch:
                var batch = await _caller.PostAsync($"{Learner}/batch", new { outcomes = new[] { new { id, steps } } });
                Assert.Null(batch["outcomes"]![0]!["error"]?.ToJsonString());
                break;
            default:
                var next = await _caller.PostAsync(
                    $"{Learner}/episodes/{id}/steps", new { step = 0, reward = steps[0].Reward, next = "warm" });
                Assert.Equal(steps[1].Action, (string?)next["action"]);
                if (style == Style.LeftOpen)
                {
                    return new(id, start, decisions[0], steps[..1], IsOpen: true);
                }

                await _caller.PostAsync(
                    $"{Learner}/episodes/{id}/steps", new { step = 1, reward = steps[1].Reward, next = (string?)null });
                break;
        }

        return new(id, start, decisions[0], steps, IsOpen: false);

        Step Take(int step, string state)
        {
            var action = (string)decisions[0]["policy"]![step]![state]!;
            return new(state, action, Math.Round(random.NextDouble() * (action == "mail" ? 1 : 0.6), 3));
        }
    }

    private sealed record Step(string State, string Action, double Reward);

    private sealed record Played(string Id, object Start, JsonNode Decision, Step[] Steps, bool IsOpen);
}
