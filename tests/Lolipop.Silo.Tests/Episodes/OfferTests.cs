using Lolipop.Silo.Tests.Support;
using static Lolipop.Silo.Tests.Support.Specs;

namespace Lolipop.Silo.Tests.Episodes;

[Collection(SharedServer.Name)]
public sealed class OfferTests(TestServer server)
{
    [Fact]
    public async Task Only_what_is_offered_and_not_excluded_is_served_and_the_probabilities_are_of_those()
    {
        var learner = await server.NewLearnerAsync(Bandit(new { actions = Names("a", 6) }));
        var start = Enumerable.Range(0, 300)
            .Select(i => new { id = $"e{i}", offer = new[] { "a4", "a1", "a2", "a4" }, exclude = new[] { "a2", "a0" } });

        var started = (await learner.PostAsync("/batch", new { start }).Ok()).Items("started");

        var served = started.ToLookup(episode => episode.Text("action"));
        Assert.Equal(["a1", "a4"], served.Select(group => group.Key).Order());
        Assert.Equal(1, served.Sum(group => group.First().Number("probability")), 1e-9);
        Assert.All(served, group => Assert.Equal(group.First().Number("probability"), group.Count() / 300.0, 0.1));
        var cover = (await learner.PostAsync("/explain", new { offer = new[] { "a3" } }).Ok()).Items("cover");
        Assert.Equal("a3", Assert.Single(cover)["policy"]![0]!.Text("s"));
    }

    [Fact]
    public async Task A_repeat_must_make_the_same_offer_and_a_read_shows_it()
    {
        var learner = await server.NewLearnerAsync(Retries());
        var first = await StartAsync("retry", "wait").Ok();
        await learner.FinishAsync("e", Step("declined", first.Text("action"), 1)).Ok();

        Assert.Equal(first.ToJsonString(), (await StartAsync("wait", "retry").Ok()).ToJsonString());
        await StartAsync("wait").Refused(409, "episode_conflict", "another offer");
        await learner.StartAsync("e").Refused(409, "episode_conflict", "another offer");
        Assert.Equal("""["wait","retry"]""", (await learner.GetAsync("/episodes/e").Ok())["offer"]!.ToJsonString());

        Task<Reply> StartAsync(params string[] offer) => learner.PostAsync("/episodes", new { id = "e", offer });
    }

    [Theory]
    [InlineData("""{"offer": []}""", "offer leaves no action in state 'declined'")]
    [InlineData("""{"offer": ["email"]}""", "isn't retired")]
    [InlineData("""{"offer": ["retry"]}""", "state 'engaged'")]
    [InlineData("""{"offer": ["wait"], "exclude": ["wait"]}""", "offer and exclude leave")]
    public async Task An_offer_that_leaves_a_state_nothing_is_refused(string start, string words)
    {
        var learner = await server.NewLearnerAsync(
            Retries(new { retiredActions = new[] { "email" }, allowedActions = new { engaged = new[] { "wait", "email" } } }));

        await learner.PostAsync("/episodes", start).Refused(400, "invalid_request", words);
        await learner.PostAsync("/explain", start).Refused(400, "invalid_request", words);
    }

    [Fact]
    public async Task The_baseline_is_served_only_where_it_is_offered()
    {
        var learner = await server.NewLearnerAsync(Bandit(new { baseline = "a", mode = "shadow" }));

        var with = await learner.PostAsync("/episodes", new { offer = new[] { "a", "b" } }).Ok();
        var without = await learner.PostAsync("/episodes", new { offer = new[] { "b" } }).Ok();

        Assert.Equal(("a", true), (with.Text("action"), (bool)with["holdout"]!));
        Assert.Equal(("b", false), (without.Text("action"), (bool)without["holdout"]!));
    }

    [Fact]
    public async Task An_offer_from_a_catalogue_that_has_turned_over_stores_little()
    {
        var actions = Names("a", 30_000);
        var learner = await server.NewLearnerAsync(Bandit(new { actions, retiredActions = actions[..29_000] }));
        string[] offer = ["a5", "a29001", "a29999"];

        var started = await learner.PostAsync("/episodes", new { id = "e", offer }).Ok();
        await learner.FinishAsync("e", Step("s", started.Text("action"), 1)).Ok();

        Assert.Contains(started.Text("action"), offer[1..]);
        Assert.InRange(await server.JournalBytesAsync(learner), 1, 400);
    }
}
