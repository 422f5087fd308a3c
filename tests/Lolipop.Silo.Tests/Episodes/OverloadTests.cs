using System.Text.Json.Nodes;
using Lolipop.Silo.Tests.Support;
using Lolipop.Testing;
using static Lolipop.Silo.Tests.Support.Specs;

namespace Lolipop.Silo.Tests.Episodes;

public sealed class OverloadTests(TestServer server) : IClassFixture<TestServer>
{
    private int _predictions;

    [Fact]
    public async Task Starts_that_cannot_be_decided_in_time_are_refused_with_the_cause_and_can_be_sent_again()
    {
        server.DecisionTime = TimeSpan.FromSeconds(2);
        var learner = await NewSlowLearnerAsync();

        var started = (await learner.PostAsync("/batch", NewContexts(1000)).Ok()).Items("started");

        var refusals = started.Select(item => item["error"]).OfType<JsonNode>().ToList();
        Assert.InRange(refusals.Count, 700, 1000);
        Assert.All(refusals, refusal => Assert.Equal("overloaded", refusal.Text("code")));
        Assert.Contains("Planning for each new context took about", refusals[0].Text("detail"), StringComparison.Ordinal);
        Assert.Equal(1 + 1000 - refusals.Count, await learner.CountAsync("started"));
        server.Oracle.BeforePredict = null;
        await Eventually.TrueAsync(async () => (await learner.PostAsync("/batch", NewContexts(1000)).Ok()).Items("started")
            .All(item => item["error"] is null));
    }

    [Fact]
    public async Task When_the_caller_has_gone_its_starts_are_neither_decided_nor_stored()
    {
        server.DecisionTime = TimeSpan.FromMinutes(5);
        var learner = await NewSlowLearnerAsync();
        using var http = new HttpClient();

        var batch = (learner with { Http = http }).PostAsync("/batch", NewContexts(1000));
        await Eventually.TrueAsync(() => Task.FromResult(_predictions > 0));
        http.CancelPendingRequests();

        await Assert.ThrowsAnyAsync<OperationCanceledException>(() => batch);
        await Eventually.TrueAsync(async () =>
        {
            var before = _predictions;
            await Task.Delay(400);
            return _predictions == before;
        });
        Assert.InRange(_predictions, 1, 300);
        Assert.Equal(1, await learner.CountAsync("started"));
    }

    private static object NewContexts(int count) =>
        new { start = Enumerable.Range(0, count).Select(i => new { id = $"new{i}", context = new { amount = i } }) };

    private async Task<Api> NewSlowLearnerAsync()
    {
        server.Oracle.BeforePredict = null;
        await server.RestartAsync();
        var learner = await server.NewLearnerAsync(Bandit(new { oracle = "controlled", features = new { amount = "number" } }));
        await learner.PullAsync(1, 1, _ => 1);
        await learner.UntilAsync(status => status.Whole("modelVersion") == 1);
        server.Oracle.BeforePredict = () =>
        {
            Interlocked.Increment(ref _predictions);
            Thread.Sleep(100);
        };
        return learner;
    }
}
