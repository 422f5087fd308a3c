using System.IO.Pipelines;
using Lolipop.Testing;
using Microsoft.Extensions.Time.Testing;
using static Lolipop.Client.Tests.Transport.ScriptedServer;

namespace Lolipop.Client.Tests.Transport;

public sealed class RetryTests
{
    private const string Imported = """{"imported": 1, "ignoredColumns": [], "missingFeatures": []}""";

    [Fact]
    public async Task A_start_without_an_id_is_retried_under_the_same_one()
    {
        using var server = new ScriptedServer(Refused, Problem(503, "unavailable"), Answer(200, Decision));

        var episode = await server.Learner().StartEpisodeAsync(new { plan = "pro" });

        Assert.Equal("retry", episode.Action);
        Assert.Equal(3, server.Requests.Count);
        var request = Assert.Single(server.Requests.Distinct());
        Assert.Matches("""^\{"id":"[0-9a-f]{32}","context":\{"plan":"pro"\}\}$""", request.Body);
    }

    [Fact]
    public async Task A_report_throws_when_the_server_stays_down()
    {
        using var server = new ScriptedServer(Refused);

        var failure = await Assert.ThrowsAsync<LolipopUnavailableException>(
            () => server.Learner().ReportStepAsync("e1", 0, 1, null));

        Assert.Equal(("unreachable", 3), (failure.Code, server.Requests.Count));
    }

    [Fact]
    public async Task A_retry_waits_as_long_as_the_server_asks()
    {
        var time = new FakeTimeProvider();
        using var server = new ScriptedServer(Problem(429, "rate_limited", TimeSpan.FromSeconds(7)), Answer(200, Decision));

        var start = server.Learner(options => options.TimeProvider = time).StartEpisodeAsync(null);
        time.Advance(TimeSpan.FromSeconds(6.9));
        Assert.Single(server.Requests);
        time.Advance(TimeSpan.FromSeconds(0.2));

        Assert.Equal("retry", (await start.WaitAsync(Eventually.Limit)).Action);
    }

    [Fact]
    public async Task Default_retries_outlast_a_failover_although_the_server_asks_for_short_pauses()
    {
        var time = new FakeTimeProvider();
        var began = time.GetUtcNow();
        var down = Problem(503, "unavailable", TimeSpan.FromSeconds(1));
        using var server = new ScriptedServer(
            token => (time.GetUtcNow() - began < TimeSpan.FromSeconds(45) ? down : Answer(200, Decision))(token));
        using var http = new HttpClient(server);
        var options = new LolipopClientOptions { HttpClient = http, TimeProvider = time };

        var start = new LolipopClient(new Uri("http://lolipop.invalid"), "key", options).GetLearner("l").StartEpisodeAsync(null);
        while (!start.IsCompleted)
        {
            time.Advance(TimeSpan.FromMilliseconds(250));
            await Task.Delay(1);
        }

        Assert.Equal("retry", (await start).Action);
    }

    [Fact]
    public async Task A_pause_longer_than_the_limit_is_left_to_the_caller()
    {
        using var server = new ScriptedServer(Problem(429, "rate_limited", TimeSpan.FromHours(1)));

        var failure = await Assert.ThrowsAsync<LolipopUnavailableException>(() => server.Learner().StartEpisodeAsync(null));

        Assert.Equal((TimeSpan.FromHours(1), 1), (failure.RetryAfter, server.Requests.Count));
    }

    [Fact]
    public async Task An_attempt_that_hangs_is_given_up_and_repeated()
    {
        var time = new FakeTimeProvider();
        using var server = new ScriptedServer(Silence, Answer(200, Decision));

        var start = server.Learner(options => options.TimeProvider = time).StartEpisodeAsync(null);
        time.Advance(new LolipopClientOptions().AttemptTimeout);

        Assert.Equal("retry", (await start.WaitAsync(Eventually.Limit)).Action);
    }

    [Fact]
    public async Task Making_a_key_is_never_retried()
    {
        using var server = new ScriptedServer(Problem(503, "unavailable"));

        await Assert.ThrowsAsync<LolipopUnavailableException>(
            () => server.Client().GetTenant("acme").CreateKeyAsync(KeyRole.Owner));

        Assert.Single(server.Requests);
    }

    [Fact]
    public async Task A_delete_whose_reply_was_lost_still_succeeds()
    {
        using var lost = new ScriptedServer(Refused, Problem(404, "learner_not_found"));
        using var absent = new ScriptedServer(Problem(429, "rate_limited"), Problem(404, "learner_not_found"));

        await lost.Learner().DeleteAsync();

        await Assert.ThrowsAsync<LolipopNotFoundException>(() => absent.Learner().DeleteAsync());
    }

    [Fact]
    public async Task An_import_is_sent_again_from_where_its_stream_stood()
    {
        using var server = new ScriptedServer(Refused, Answer(200, Imported));
        using var log = new MemoryStream("skip,rows"u8.ToArray()) { Position = 5 };

        await server.Learner().ImportAsync(log);

        Assert.Equal(["rows", "rows"], server.Requests.Select(request => request.Body));
        Assert.True(log.CanRead);
    }

    [Fact]
    public async Task An_import_that_cannot_rewind_is_sent_once()
    {
        using var server = new ScriptedServer(Refused, Answer(200, Imported));
        await using var log = PipeReader.Create(new MemoryStream("rows"u8.ToArray())).AsStream();

        await Assert.ThrowsAsync<LolipopUnavailableException>(() => server.Learner().ImportAsync(log));
    }

    [Fact]
    public async Task A_batch_is_repeated_while_an_item_is_unavailable()
    {
        using var server = new ScriptedServer(
            Answer(200, """{"started": [], "outcomes": [{"error": {"status": 503, "code": "unavailable", "detail": "."}}]}"""),
            Answer(200, """{"started": [], "outcomes": [{"id": "e1", "status": "skipped"}]}"""));

        var result = await server.Learner().SendBatchAsync(outcomes: [new EpisodeOutcome("e1", [])]);

        Assert.Equal("e1", Assert.Single(result.Outcomes).Value);
    }
}
