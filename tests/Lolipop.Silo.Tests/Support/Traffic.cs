using System.Text.Json.Nodes;

namespace Lolipop.Silo.Tests.Support;

/// <summary>Plays many episodes through <c>/batch</c>.</summary>
public static class Traffic
{
    private static int _ids;

    public static async Task<JsonNode[]> StartManyAsync(this Api api, int count, object? context = null)
    {
        var start = Enumerable.Range(0, count).Select(_ => new { id = $"e{Interlocked.Increment(ref _ids)}", context });
        return (await api.PostAsync("/batch", new { start }).Ok()).Items("started");
    }

    public static async Task FinishManyAsync(
        this Api api, IEnumerable<JsonNode> started, Func<JsonNode, IEnumerable<object>> play)
    {
        var outcomes = started.Select(episode => new { id = episode.Text("id"), steps = play(episode) });
        Assert.All(
            (await api.PostAsync("/batch", new { outcomes }).Ok()).Items("outcomes"), outcome => Assert.Null(outcome["error"]));
    }

    /// <summary>Plays one-step episodes of <see cref="Specs.Bandit"/>, and returns the actions that were served.</summary>
    public static async Task<List<string>> PullAsync(this Api api, int batches, int size, Func<string, double> reward)
    {
        var actions = new List<string>();
        for (var batch = 0; batch < batches; batch++)
        {
            var started = await api.StartManyAsync(size);
            await api.FinishManyAsync(
                started, episode => [Specs.Step("s", episode.Text("action"), reward(episode.Text("action")))]);
            actions.AddRange(started.Select(episode => episode.Text("action")));
        }

        return actions;
    }

    /// <summary>The first action and the value of the best policy for the empty context.</summary>
    public static async Task<(string Action, double Value)> BestAsync(this Api api, string state = "s")
    {
        var best = (await api.PostAsync("/explain").Ok())["best"]!;
        return (best["policy"]![0]!.Text(state), best.Number("value"));
    }
}
