using Lolipop.Client.Tests.Transport;
using Lolipop.Testing;
using Microsoft.Extensions.Time.Testing;
using static Lolipop.Client.Tests.Transport.ScriptedServer;

namespace Lolipop.Client.Tests.Episodes;

public sealed class FallbackTests
{
    [Fact]
    public async Task A_server_that_is_down_gives_the_fallback_marked_as_such()
    {
        using var server = new ScriptedServer(Refused);

        var episode = await server.Learner().StartEpisodeAsync(null, "e1", fallbackAction: "wait");

        Assert.Equal(("e1", "wait", true), (episode.Id, episode.Action, episode.IsFallback));
    }

    [Fact]
    public async Task A_server_that_hangs_gives_the_fallback_at_its_deadline()
    {
        var time = new FakeTimeProvider();
        using var server = new ScriptedServer(Silence);

        var start = server.Learner(options => options.TimeProvider = time).StartEpisodeAsync(null, fallbackAction: "wait");
        time.Advance(new LolipopClientOptions().FallbackAfter);

        Assert.True((await start.WaitAsync(Eventually.Limit)).IsFallback);
    }

    [Fact]
    public async Task A_real_decision_is_not_marked()
    {
        using var server = new ScriptedServer(Answer(200, Decision));

        var episode = await server.Learner(o => o.TimeProvider = new FakeTimeProvider()).StartEpisodeAsync(
            null, fallbackAction: "wait");

        Assert.Equal(("retry", false), (episode.Action, episode.IsFallback));
    }

    [Fact]
    public async Task The_fallback_hides_neither_a_mistake_nor_a_cancellation()
    {
        using var refusing = new ScriptedServer(Problem(401, "unauthorized"));
        using var silent = new ScriptedServer(Silence);
        var patient = refusing.Learner(options => options.FallbackAfter = Eventually.Limit);

        await Assert.ThrowsAsync<LolipopAccessException>(
            () => patient.StartEpisodeAsync(null, fallbackAction: "wait"));
        await Assert.ThrowsAnyAsync<OperationCanceledException>(
            () => silent.Learner().StartEpisodeAsync(null, fallbackAction: "wait", cancellationToken: new(canceled: true)));
    }
}
