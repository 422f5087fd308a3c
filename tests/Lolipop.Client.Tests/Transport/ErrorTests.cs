using static Lolipop.Client.Tests.Transport.ScriptedServer;

namespace Lolipop.Client.Tests.Transport;

public sealed class ErrorTests
{
    [Theory]
    [InlineData(400, "invalid_reward", typeof(LolipopInvalidRequestException), 1)]
    [InlineData(401, "unauthorized", typeof(LolipopAccessException), 1)]
    [InlineData(403, "forbidden", typeof(LolipopAccessException), 1)]
    [InlineData(404, "episode_not_found", typeof(LolipopNotFoundException), 1)]
    [InlineData(409, "episode_expired", typeof(LolipopConflictException), 1)]
    [InlineData(413, "too_large", typeof(LolipopInvalidRequestException), 1)]
    [InlineData(429, "quota_exceeded", typeof(LolipopUnavailableException), 1)]
    [InlineData(429, "job_busy", typeof(LolipopUnavailableException), 1)]
    [InlineData(429, "overloaded", typeof(LolipopUnavailableException), 3)]
    [InlineData(503, "unavailable", typeof(LolipopUnavailableException), 3)]
    public async Task Each_status_has_its_exception_and_only_passing_faults_are_retried(
        int status, string code, Type type, int attempts)
    {
        using var server = new ScriptedServer(Problem(status, code));

        var failure = (LolipopException)await Assert.ThrowsAsync(type, () => server.Learner().ReportOutcomeAsync("e1", []));

        Assert.Equal(
            (status, code, $"About {code}.", attempts), (failure.Status, failure.Code, failure.Message, server.Requests.Count));
    }

    [Theory]
    [InlineData(200, "<html>Welcome</html>")]
    [InlineData(200, "{}")]
    [InlineData(200, "null")]
    [InlineData(204, "")]
    [InlineData(302, "")]
    [InlineData(404, "<html>Not found</html>")]
    [InlineData(502, "[]")]
    public async Task A_reply_from_something_else_never_passes_for_a_recorded_report(int status, string body)
    {
        using var server = new ScriptedServer(Answer(status, body));

        var failure = await Assert.ThrowsAnyAsync<LolipopException>(() => server.Learner().ReportOutcomeAsync("e1", []));

        Assert.Equal("unexpected_reply", failure.Code);
    }

    [Theory]
    [InlineData("")]
    [InlineData(".")]
    [InlineData("..")]
    public async Task An_id_that_a_url_would_collapse_is_refused_before_anything_is_sent(string id)
    {
        using var server = new ScriptedServer(Answer(204, ""));

        await Assert.ThrowsAsync<LolipopInvalidRequestException>(() => server.Client().GetTenant("acme").RevokeKeyAsync(id));

        Assert.Empty(server.Requests);
    }

    [Fact]
    public async Task An_id_stays_one_segment_under_the_servers_path()
    {
        using var server = new ScriptedServer(Answer(200, """{"id": "e1"}"""));

        await server.Learner().ReportOutcomeAsync("../a?b#%", []);

        Assert.Equal(
            "http://lolipop.invalid/prefix/v1/learners/dunning/episodes/..%2Fa%3Fb%23%25/outcome", Assert.Single(
                server.Requests).Url);
    }

    [Theory]
    [InlineData("localhost:5080", "key", "url")]
    [InlineData("/v1", "key", "url")]
    [InlineData("http://lolipop.invalid", " ", "key")]
    [InlineData("http://lolipop.invalid", "a\r\nHost: b", "key")]
    public void A_url_or_key_that_cannot_work_is_named_at_once(string url, string key, string culprit) =>
        Assert.Equal(culprit, Assert.Throws<ArgumentException>(() => new LolipopClient(url, key)).ParamName);

    [Fact]
    public void An_option_out_of_range_is_named_at_once()
    {
        using var server = new ScriptedServer();

        Assert.Throws<ArgumentOutOfRangeException>("AttemptTimeout", () => server.Client(o => o.AttemptTimeout = TimeSpan.Zero));
    }
}
