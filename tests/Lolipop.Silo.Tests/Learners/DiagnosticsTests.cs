using Lolipop.Silo.Tests.Support;

namespace Lolipop.Silo.Tests.Learners;

public sealed class DiagnosticsTests(TestServer server) : IClassFixture<TestServer>
{
    [Fact]
    public async Task An_action_that_stops_working_is_given_up_and_named_in_the_status_even_after_a_restart()
    {
        var learner = await server.NewLearnerAsync(Specs.Bandit());
        await PullAsync(learner, rewardOfA: 1);
        Assert.Empty((await learner.GetAsync().Ok()).Items("diagnostics"));

        await PullAsync(learner, rewardOfA: 0);
        await server.RestartAsync();

        var found = (await learner.GetAsync().Ok()).Items("diagnostics")[0];
        Assert.Equal("change", found.Text("kind"));
        Assert.StartsWith("'a' in state 's' has done worse", found.Text("detail"), StringComparison.Ordinal);
        Assert.Equal("b", (await learner.BestAsync()).Action);
    }

    private async Task PullAsync(Api learner, double rewardOfA)
    {
        for (var batch = 0; batch < 8; batch++)
        {
            await learner.PullAsync(batches: 1, size: 50, action => action == "a" ? rewardOfA : 0.3);
            await server.CatchUpAsync(learner);
        }
    }
}
