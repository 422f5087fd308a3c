using System.Text.Json.Nodes;
using Lolipop.Silo.Tests.Support;
using static Lolipop.Silo.Tests.Support.Specs;

namespace Lolipop.Silo.Tests.Compatibility;

/// <summary>
/// Learners with what only format 2 stores: tags, offers, amounts, a shared model, findings, an erasure and a period set aside.
/// </summary>
internal static class SampleShops
{
    private const int Episodes = 400;

    private static readonly string[] Oracles = ["shared", "auto"];

    /// <summary>Writes the learners, and returns the questions whose answers must last.</summary>
    public static async Task<List<string>> WriteAsync(Api tenant)
    {
        List<string> questions = [];
        foreach (var oracle in Oracles)
        {
            var shop = await tenant.CreateAsync(RouteOf(oracle), Spec(oracle));
            await PlayAsync(shop, "early", isSelling: true);
            await PlayAsync(shop, "later", isSelling: false);
            await shop.UntilAsync(status => status.Items("diagnostics").Length > 0);
            await shop.PostAsync("/episodes", new { id = "open", context = ContextOf(1), offer = (string[])["10", "30"] }).Ok();
            await shop.StepAsync("open", 0, 0, "s").Ok();
            (await shop.DeleteAsync("/episodes/early1")).Succeeded();
            string[] paths = ["", "/models", "/explain", "/episodes/open", "/episodes/early0", "/episodes?limit=3"];
            questions.AddRange(paths.Select(path => shop.Route + path));
        }

        return [.. questions, "/v1/audit"];
    }

    /// <summary>Finishes what was left open, and sees each learner that a release wrote fit again.</summary>
    public static async Task CarryOnAsync(Api tenant, ICollection<string> questions)
    {
        foreach (var shop in Oracles.Select(RouteOf).Where(questions.Contains).Select(route => tenant with { Route = route }))
        {
            var fits = (await shop.GetAsync().Ok()).Whole("oracleCalls");
            await shop.StepAsync("open", 1, 10, null).Ok();
            await PlayAsync(shop, "last", isSelling: false);
            await shop.UntilAsync(status => status.Whole("oracleCalls") > fits);
            Assert.Equal(404, (await shop.GetAsync("/episodes/early1")).Status);
            Assert.Equal(3 * Episodes, await shop.CountAsync("completed"));
        }
    }

    private static string RouteOf(string oracle) => $"/v1/learners/shop-{oracle}";

    private static JsonObject Spec(string oracle) => Bandit(new
    {
        oracle,
        horizon = 2,
        actions = (string[])["10", "20", "30"],
        features = new { amount = "number", plan = "category", interests = "tags" },
        returnRange = (int[])[0, 100],
        shards = 2,
        episodeTimeout = "P90D",
        ignore = new[] { new { from = "2001-01-01T00:00:00Z", to = "2001-01-02T00:00:00Z" } },
    });

    private static object ContextOf(int index) =>
        new { amount = index, plan = "pro", interests = index % 3 == 0 ? (string[])["golf", "jazz"] : ["jazz"] };

    /// <summary>A sale pays an amount that grows with the price. All customers buy, or else one in ten.</summary>
    private static async Task PlayAsync(Api shop, string prefix, bool isSelling)
    {
        var start = Enumerable.Range(0, Episodes).Select(i => new { id = $"{prefix}{i}", context = ContextOf(i) });
        var started = (await shop.PostAsync("/batch", new { start }).Ok()).Items("started");
        await shop.FinishManyAsync(started, episode =>
        {
            var (index, action) = (Array.IndexOf(started, episode), episode.Text("action"));
            return [Step("s", action, isSelling || index % 10 == 0 ? int.Parse(action, null) + (index / 100.0) : 0)];
        });
    }
}
