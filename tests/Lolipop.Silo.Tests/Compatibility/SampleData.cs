using System.Text.Json.Nodes;
using Lolipop.Silo.Tests.Support;
using Lolipop.Testing;
using static Lolipop.Silo.Tests.Support.Specs;

namespace Lolipop.Silo.Tests.Compatibility;

/// <summary>One tenant with something of every stored kind.</summary>
internal static class SampleData
{
    private const string Candidates = """
        [{"steps": {"s": {"a": [{"next": null, "reward": 1}], "b": [{"next": null, "reward": 0}]}}},
         {"steps": {"s": {"a": [{"next": null, "reward": 0}], "b": [{"next": null, "reward": 1}]}}}]
        """;

    private static readonly Dictionary<string, JsonObject> Learners = new()
    {
        ["auto"] = Spec(new { baseline = "a", holdoutShare = 0.2 }),
        ["tabular"] = Spec(new { oracle = "tabular" }),
        ["logistic"] = Spec(new { oracle = "logistic", window = 100 }),
        ["boosted"] = Spec(new { oracle = "boosted" }),
        ["finite"] = Spec(new { oracle = "finite", models = JsonNode.Parse(Candidates) }),
        ["paper"] = Spec(new { tuning = "paper" }),
    };

    /// <summary>Writes the data, and returns its tenant and the questions whose answers must last.</summary>
    public static async Task<(Api Tenant, List<string> Questions)> WriteAsync(TestServer server)
    {
        var tenant = await server.NewTenantAsync(new { episodeRetention = "P30D" });
        await server.NewKeyAsync(tenant.Tenant, "reader");
        List<string> questions = ["/v1/me", "/v1/explorations/done", "/v1/explorations/done/model", "/v1/explorations/running"];

        // Retention writes checkpoints and floors long before traffic would.
        var trimmed = await tenant.CreateAsync("/v1/learners/trimmed", Spec(new { }));
        await PlayAsync(trimmed, "old", 20);
        server.Clock.Advance(TimeSpan.FromDays(31));
        await Eventually.TrueAsync(async () =>
            (await server.StoredAsync(tenant.Tenant)).Count(path => path.EndsWith("/floor", StringComparison.Ordinal)) > 3);
        questions.Add($"{trimmed.Route}/history");

        foreach (var (name, spec) in Learners)
        {
            var learner = await tenant.CreateAsync($"/v1/learners/{name}", spec);
            await PlayAsync(learner, "early", 60);
            await learner.StartAsync("open", new { amount = 2.5, plan = "pro" }).Ok();
            await learner.PostAsync("/import", """{"episode": "logged", "action": "b", "reward": 1, "probability": 0.5}""").Ok();
            await learner.UntilAsync(status => status.Whole("modelVersion") > 0);
            string[] paths = ["", "/models", "/explain", "/episodes/open", "/episodes/early0", "/episodes/logged"];
            questions.AddRange(paths.Select(path => learner.Route + path));
        }

        await tenant.PutAsync("/v1/learners/tabular/pin", new { version = 1 }).Ok();
        var done = await tenant.CreateAsync("/v1/explorations/done", Spec(new { episodes = 20 }));
        var running = await tenant.CreateAsync("/v1/explorations/running", Spec(new { episodes = 20 }));
        await Task.WhenAll(PlayAsync(done, "early", 10), PlayAsync(running, "early", 10));
        await PlayAsync(done, "late", 10);
        await done.UntilAsync(status => status.Text("status") == "done");
        await running.UntilAsync(status => status.Whole("oracleCalls") == 1);
        return (tenant, [.. questions, .. await SampleShops.WriteAsync(tenant)]);
    }

    /// <summary>A model is held to its estimate. How to explore around that is free to improve.</summary>
    public static async Task<JsonNode?> AskAsync(Api tenant, string path) => path.EndsWith("/explain", StringComparison.Ordinal)
        ? (await tenant.PostAsync(path, new { context = new { amount = 30, plan = "pro" } }).Ok())["best"]!["value"]
        : await tenant.GetAsync(path).Ok();

    /// <summary>Finishes what was left open, and sees every learner fit again and the running job end.</summary>
    public static async Task CarryOnAsync(Api tenant)
    {
        foreach (var learner in Learners.Keys.Select(name => tenant with { Route = $"/v1/learners/{name}" }))
        {
            var fits = (await learner.GetAsync().Ok()).Whole("oracleCalls");
            await learner.StepAsync("open", 0, 1, null).Ok();
            await PlayAsync(learner, "late", 60);
            await learner.UntilAsync(status => status.Whole("oracleCalls") > fits);
            Assert.Equal(121, await learner.CountAsync("completed"));
        }

        var job = tenant with { Route = "/v1/explorations/running" };
        await PlayAsync(job, "late", 10);
        await job.UntilAsync(status => status.Text("status") == "done");
        Assert.Equal(20, await (tenant with { Route = "/v1/learners/trimmed" }).CountAsync("completed"));
    }

    private static JsonObject Spec(object changes) =>
        Change(
            Bandit(new { features = new { amount = "number", plan = "category" }, episodeTimeout = "P90D" }).ToJsonString(),
            changes);

    /// <summary>Action b pays for large amounts, and a for small ones.</summary>
    private static async Task PlayAsync(Api api, string prefix, int episodes)
    {
        var start = Enumerable.Range(0, episodes)
            .Select(i => new { id = $"{prefix}{i}", context = new { amount = i, plan = "pro" } });
        var started = (await api.PostAsync("/batch", new { start }).Ok()).Items("started");
        await api.FinishManyAsync(started, episode =>
            [Step(
                "s",
                episode.Text("action"),
                episode.Text("action") == (Array.IndexOf(started, episode) < 20 ? "a" : "b") ? 1 : 0)]);
    }
}
