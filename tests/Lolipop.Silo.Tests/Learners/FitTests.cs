using System.Diagnostics;
using System.Text.Json.Nodes;
using Lolipop.Grains.Routing;
using Lolipop.Silo.Hosting;
using Lolipop.Silo.Tests.Support;
using Lolipop.Testing;
using static Lolipop.Silo.Tests.Support.Specs;

namespace Lolipop.Silo.Tests.Learners;

[Collection(SharedServer.Name)]
public sealed class FitTests(TestServer server) : IDisposable
{
    public void Dispose() => server.Oracle.BeforeFit = null;

    [Fact]
    public async Task Decisions_go_on_while_a_fit_runs_other_tenants_still_fit_and_a_burst_causes_one_more()
    {
        using var release = new ManualResetEventSlim();
        var entered = new TaskCompletionSource(TaskCreationOptions.RunContinuationsAsynchronously);
        server.Oracle.BeforeFit = cancellation =>
        {
            entered.TrySetResult();
            release.Wait(cancellation);
        };
        var (learner, other) =
            (await server.NewLearnerAsync(Bandit(new { oracle = "controlled" })), await server.NewLearnerAsync(Bandit()));
        await learner.PullAsync(1, 1, _ => 1);
        await entered.Task;

        await learner.PullAsync(5, 100, _ => 1);
        await other.PullAsync(1, 1, _ => 1);
        await other.UntilAsync(status => status.Whole("oracleCalls") == 1);
        Assert.Equal(0, (await learner.GetAsync().Ok()).Whole("modelVersion"));
        release.Set();

        await learner.UntilAsync(status => status.Whole("oracleCalls") == 2);
        Assert.Equal([501, 1], (await learner.GetAsync("/models").Ok()).Items("models").Select(model => model.Whole("episodes")));
    }

    [Fact]
    public async Task A_young_learners_batch_of_outcomes_waits_for_the_fit_but_not_for_ever()
    {
        using var release = new ManualResetEventSlim();
        server.Oracle.BeforeFit = release.Wait;
        var learner = await server.NewLearnerAsync(Bandit(new { oracle = "controlled" }));
        var (started, clock) = (await learner.StartManyAsync(40), Stopwatch.StartNew());

        await learner.FinishManyAsync(started, _ => [Step("s", "a", 1)]);

        Assert.True(clock.Elapsed >= FitPacer.LongestWaitOfBatch - TimeSpan.FromMilliseconds(20));
        var status = await learner.GetAsync().Ok();
        Assert.Equal((40, 0), (status["episodes"]!.Whole("completed"), status.Whole("modelVersion")));
        release.Set();
        await learner.UntilAsync(later => later.Whole("modelVersion") > 0);
    }

    [Fact]
    public async Task The_starts_after_a_young_learners_batch_of_outcomes_get_the_one_fit_that_saw_all_of_it()
    {
        var learner = await server.NewLearnerAsync(Bandit());

        await learner.PullAsync(1, 40, _ => 1);

        Assert.All(await learner.StartManyAsync(40), episode => Assert.Equal(1, episode.Whole("modelVersion")));
        Assert.Equal(40, Assert.Single((await learner.GetAsync("/models").Ok()).Items("models")).Whole("episodes"));
    }

    [Fact]
    public async Task The_warm_up_which_no_server_waits_for_runs_to_its_end() =>
        Assert.Null(await Record.ExceptionAsync(WarmUp.Start));

    [Fact]
    public async Task A_failed_fit_is_shown_and_retried_while_the_old_version_decides()
    {
        var learner = await server.NewLearnerAsync(Bandit(new { oracle = "controlled" }));
        server.Oracle.BeforeFit = _ => throw new InvalidOperationException("No convergence.");
        await learner.PullAsync(1, 1, _ => 1);

        await learner.UntilAsync(status => (string?)status["fitError"] == "No convergence.");
        Assert.Equal(0, (await learner.StartAsync("a").Ok()).Whole("modelVersion"));
        server.Oracle.BeforeFit = null;

        await learner.UntilAsync(status => status.Whole("modelVersion") == 1 && status["fitError"] is null);
    }

    [Fact]
    public async Task A_job_whose_fits_keep_failing_fails_and_says_why()
    {
        var job = await server.NewJobAsync(Bandit(new { oracle = "controlled", episodes = 2 }));
        server.Oracle.BeforeFit = _ => throw new InvalidOperationException("No convergence.");

        await job.PullAsync(1, 1, _ => 0);

        Assert.Equal("No convergence.", (await job.UntilAsync(status => status.Text("status") == "failed")).Text("fitError"));
        await job.StartAsync("late").Refused(409, "job_over", "failed");
    }

    [Fact]
    public async Task A_paper_segment_waits_for_its_own_episodes_however_many_older_ones_finish()
    {
        var learner = await server.NewLearnerAsync(Bandit(new { tuning = "paper" }));
        var early = await learner.StartManyAsync(40);
        await learner.FinishManyAsync(early[..2], _ => [Step("s", "a", 1)]);
        await learner.UntilAsync(status => status.Whole("oracleCalls") == 1);

        await learner.FinishManyAsync(early[2..], _ => [Step("s", "a", 1)]);
        var own = await learner.StartManyAsync(2);
        await learner.FinishManyAsync(own, _ => [Step("s", "b", 1)]);

        await learner.UntilAsync(status => status.Whole("oracleCalls") == 2);
        Assert.All(own, episode => Assert.Equal(1, episode.Whole("modelVersion")));
        Assert.Equal([2, 2], (await learner.GetAsync("/models").Ok()).Items("models").Select(model => model.Whole("episodes")));
    }

    [Theory]
    [InlineData("""{"coverSolver": "lp"}""")]
    [InlineData("""{"oracle": "logistic", "stationary": false}""")]
    [InlineData("""{"oracle": "controlled", "schedule": "doubling"}""")]
    public async Task With_an_empty_context_and_the_last_action_best_it_is_learned_under_other_settings_too(string settings)
    {
        var learner = await server.NewLearnerAsync(Bandit(JsonNode.Parse(settings)));

        await Eventually.TrueAsync(
            async () => (await learner.PullAsync(1, 50, action => action == "b" ? 1 : 0)).Count(action => action == "b") > 44);

        Assert.Equal("b", (await learner.BestAsync()).Action);
    }
}
