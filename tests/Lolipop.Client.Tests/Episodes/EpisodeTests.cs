using System.Globalization;
using Lolipop.Testing;
using Lolipop.Testing.Processes;

namespace Lolipop.Client.Tests.Episodes;

public sealed class EpisodeTests(SharedServer server) : ServerTest(server)
{
    private enum Tier
    {
        Pro,
    }

    [Fact]
    public async Task An_offer_reaches_single_starts_batches_and_explanations()
    {
        var learner = await CreateLearnerAsync();
        EpisodeStart Start(string id) => new(null) { Id = id, Offer = ["retry", "email"], Exclude = ["retry"] };

        var single = await learner.StartAsync(Start("a"));
        var batch = await learner.SendBatchAsync([Start("b")]);
        var explanation = await learner.ExplainStartAsync(Start("c"));

        Assert.Equal(("email", "email"), (single.Action, batch.Started[0].Value.Action));
        Assert.Equal("email", explanation.Best.Policy.ActionAt(1, "engaged"));
        Assert.Equal(["retry", "email"], (await learner.GetEpisodeAsync("a")).Offer);
        Assert.Empty((await learner.GetStatusAsync()).Diagnostics);
    }

    [Fact]
    public async Task An_episode_is_carried_on_step_by_step_by_another_client()
    {
        var episode = await (await CreateLearnerAsync()).StartEpisodeAsync(new { amount = 4900, plan = "pro" }, id: "invoice-1");
        var later = new LolipopClient(Url.ToString(), Key).GetLearner("dunning");

        var first = await later.ReportStepAsync("invoice-1", step: 0, reward: 0, next: "engaged");
        var last = await later.ReportStepAsync("invoice-1", step: 1, reward: 1, next: null, action: "wait");

        Assert.Equal(episode.Policy!.ActionAt(0, "declined"), episode.Action);
        Assert.Equal((false, episode.Policy.ActionAt(1, "engaged")), (first.Done, first.Action));
        Assert.Equal((true, null), (last.Done, last.Action));
        var record = await later.GetEpisodeAsync("invoice-1");
        Assert.Equal(EpisodeStatus.Completed, record.Status);
        Assert.Equal([new("declined", episode.Action, 0), new("engaged", "wait", 1)], record.Steps);
    }

    [Fact]
    public async Task Requests_whose_replies_are_lost_count_once()
    {
        using var http = new HttpClient(new LosesEveryOtherReply());
        var learner = await CreateLearnerAsync(options: new() { HttpClient = http, RetryDelay = TimeSpan.Zero });

        for (var count = 0; count < 5; count++)
        {
            var episode = await learner.StartEpisodeAsync(new { plan = "pro" });
            await learner.ReportStepAsync(episode.Id, step: 0, reward: 1, next: null);
        }

        await Eventually.TrueAsync(
            async () => (await learner.GetStatusAsync()).Episodes is { Started: 5, Completed: 5, Open: 0 });
    }

    [Theory]
    [InlineData("100% a?b#c&d+e")]
    [InlineData("%2F..%2e")]
    [InlineData("\"'<script>=SUM(A1)🍭")]
    public async Task An_awkward_id_is_kept_as_text(string id)
    {
        var learner = await CreateLearnerAsync();

        await learner.StartEpisodeAsync(null, id);
        await learner.ReportStepAsync(id, step: 0, reward: 1, next: null);

        Assert.Equal(id, (await learner.GetEpisodeAsync(id)).Id);
    }

    [Theory]
    [InlineData("de-DE")]
    [InlineData("tr-TR")]
    public async Task Numbers_and_names_are_sent_alike_in_every_locale(string locale)
    {
        CultureInfo.CurrentCulture = CultureInfo.GetCultureInfo(locale);
        var learner = await CreateLearnerAsync(
            Dunning with { Mode = LearnerMode.Live, EpisodeTimeout = TimeSpan.FromHours(1.5) });

        var episode = await learner.StartEpisodeAsync(new { amount = 1234.5m, plan = Tier.Pro });
        await learner.ReportStepAsync(episode.Id, step: 0, reward: 0.25, next: null);

        var record = await learner.GetEpisodeAsync(episode.Id);
        Assert.Equal(1234.5, record.Context.GetProperty("amount").GetDouble());
        Assert.Equal("Pro", record.Context.GetProperty("plan").GetString());
        Assert.Equal(0.25, record.Steps[0].Reward);
    }

    [Theory]
    [InlineData(double.NaN)]
    [InlineData(double.PositiveInfinity)]
    [InlineData(7)]
    public async Task A_bad_reward_is_refused_and_leaves_the_episode_open(double reward)
    {
        var learner = await CreateLearnerAsync();
        var episode = await learner.StartEpisodeAsync(null);

        var failure = await Assert.ThrowsAsync<LolipopInvalidRequestException>(
            () => learner.ReportStepAsync(episode.Id, 0, reward, null));

        Assert.Equal("invalid_reward", failure.Code);
        Assert.Equal(EpisodeStatus.Open, (await learner.GetEpisodeAsync(episode.Id)).Status);
    }

    [Fact]
    public async Task Exclusions_are_honoured_and_the_policy_can_be_left_out()
    {
        var learner = await CreateLearnerAsync(options: new() { IncludePolicy = false });

        var episode = await learner.StartEpisodeAsync(
            new Dictionary<string, object> { ["amount"] = 1 }, exclude: ["wait", "retry"]);

        Assert.Equal(("email", 1, null), (episode.Action, episode.Probability, episode.Policy));
    }

    [Fact]
    public async Task Skipping_closes_an_episode_and_says_whether_there_was_one()
    {
        var learner = await CreateLearnerAsync();
        await learner.StartEpisodeAsync(null, "unused");

        Assert.True(await learner.SkipEpisodeAsync("unused"));
        Assert.False(await learner.SkipEpisodeAsync("never-started"));
        Assert.Equal(EpisodeStatus.Skipped, (await learner.GetEpisodeAsync("unused")).Status);
    }

    [Fact]
    public async Task A_batch_larger_than_one_request_keeps_its_order()
    {
        var learner = await CreateLearnerAsync();
        var starts = Enumerable.Range(0, 1001).Select(_ => new EpisodeStart(new { plan = "pro" })).ToList();

        var result = await learner.SendBatchAsync(starts);

        Assert.Equal(starts.Select(start => start.Id), result.Started.Select(item => item.Value.Id));
    }

    [Fact]
    public async Task A_failed_item_is_thrown_with_the_result_of_the_others()
    {
        var learner = await CreateLearnerAsync();
        await learner.StartEpisodeAsync(null, "known");
        EpisodeStep[] steps = [new("declined", "retry", 1)];

        var failure = await Assert.ThrowsAsync<LolipopBatchException>(
            () => learner.SendBatchAsync(outcomes: [new("unknown", steps), new("known", steps)]));

        Assert.Throws<LolipopNotFoundException>(() => failure.Result.Outcomes[0].Value);
        Assert.Equal("known", failure.Result.Outcomes[1].Value);
        Assert.Equal(EpisodeStatus.Completed, (await learner.GetEpisodeAsync("known")).Status);
    }

    private sealed class LosesEveryOtherReply() : DelegatingHandler(new SocketsHttpHandler())
    {
        private bool _lose;

        protected override async Task<HttpResponseMessage> SendAsync(
            HttpRequestMessage request, CancellationToken cancellationToken)
        {
            var response = await base.SendAsync(request, cancellationToken);
            _lose = !_lose;
            return _lose ? throw new HttpRequestException("The connection was reset.") : response;
        }
    }
}
