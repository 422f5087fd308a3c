using Lolipop.Silo.Tests.Support;
using static Lolipop.Silo.Tests.Support.Specs;

namespace Lolipop.Silo.Tests.Episodes;

[Collection(SharedServer.Name)]
public sealed class ListTests(TestServer server)
{
    [Fact]
    public async Task Pages_hold_each_episode_once_and_newest_first_while_episodes_start_and_close()
    {
        // The long contexts spread the journal over many spans.
        var learner = await server.NewLearnerAsync(Bandit(new { shards = 2, features = new { note = "category" } }));
        var started = await learner.StartManyAsync(900, new { note = new string('x', 900) });
        await learner.FinishManyAsync(started[..300], _ => [Step("s", "a", 1)]);
        var listed = new List<(string Id, DateTimeOffset At)>();

        for (var cursor = ""; cursor is not null;)
        {
            var page = await learner.GetAsync($"/episodes?limit=170&cursor={cursor}").Ok();
            listed.AddRange(page.Items("episodes").Select(item => (item.Text("id"), (DateTimeOffset)item["startedAt"]!)));
            cursor = (string?)page["next"];
            await learner.FinishManyAsync(started.Skip(listed.Count / 2).Take(80), _ => [Step("s", "a", 1)]);
            await learner.StartManyAsync(5);
        }

        Assert.Equal(started.Select(episode => episode.Text("id")).Order(), listed.Select(episode => episode.Id).Order());
        Assert.Equal(listed.Select(episode => episode.At).OrderDescending(), listed.Select(episode => episode.At));
    }

    [Fact]
    public async Task Lists_and_exports_take_a_status_and_a_period_that_includes_only_its_start()
    {
        var learner = await server.NewLearnerAsync(Bandit());
        foreach (var id in Names("e", 5))
        {
            await learner.StartAsync(id).Ok();
        }

        await Task.WhenAll(learner.FinishAsync("e0", Step("s", "a", 1)).Ok(), learner.FinishAsync("e1", Step("s", "a", 1)).Ok());
        await Task.WhenAll(learner.FinishAsync("e2").Ok(), learner.FinishAsync("e3", Step("s", "a", 1)).Ok());
        await learner.PostAsync("/import", """{"episode": "logged", "action": "b", "reward": 1}""").Ok();
        var period = $"from={await StartOfAsync("e1")}&to={await StartOfAsync("e3")}";

        Assert.Equal("logged e4 e3 e2 e1 e0", await ListAsync("status=&from=&to=&limit=&cursor="));
        Assert.Equal("e3 e1 e0", await ListAsync("status=completed"));
        Assert.Equal(("e4", "e2"), (await ListAsync("status=open"), await ListAsync("status=skipped")));
        Assert.Equal(("e2 e1", ""), (await ListAsync(period), await ListAsync($"status=open&{period}")));
        var exported = (await learner.GetAsync($"/export?format=jsonl&{period}")).Succeeded().Body;
        Assert.Contains("\"e1\"", Assert.Single(exported.Split('\n', StringSplitOptions.RemoveEmptyEntries)));

        async Task<string> StartOfAsync(string id) => (await learner.GetAsync($"/episodes/{id}").Ok()).Text("startedAt");

        async Task<string> ListAsync(string query) => string.Join(
            ' ', (await learner.GetAsync($"/episodes?{query}").Ok()).Items("episodes").Select(item => item.Text("id")));
    }

    [Theory]
    [InlineData("/episodes?status=done", "status")]
    [InlineData("/episodes?limit=0", "limit")]
    [InlineData("/episodes?limit=1001", "limit")]
    [InlineData("/episodes?cursor=%21", "cursor")]
    [InlineData("/episodes?from=03/04/2026", "ISO 8601")]
    [InlineData("/export?to=yesterday", "ISO 8601")]
    [InlineData("/export?from=2026-02-01&to=2026-01-01", "after")]
    public async Task A_query_that_makes_no_sense_is_refused(string path, string word) =>
        await (await server.NewLearnerAsync(Bandit())).GetAsync(path).Refused(400, "invalid_request", word);
}
