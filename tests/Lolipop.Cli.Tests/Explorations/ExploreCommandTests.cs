using Lolipop.Cli.Shell;
using Lolipop.Testing;
using Lolipop.Testing.Processes;

namespace Lolipop.Cli.Tests.Explorations;

public sealed class ExploreCommandTests(SharedServer server) : ToolTest(server)
{
    private const string EmailFirst = """{"rewards": [{"action": "email", "step": 0, "reward": 1}]}""";

    private const string Unaffordable = """
        {"rewards": [{"reward": 1}], "constraints": [{"name": "toll", "costs": [{"reward": 1}], "atMost": 0}]}
        """;

    [Fact]
    public async Task A_run_shows_progress_apart_from_its_json_and_leaves_a_model_to_plan_with()
    {
        var run = await RunAsync("explore run map --episodes 200 --json --world", Repository.World("dunning"));

        Assert.Equal(200, run.Json.GetProperty("episodes").GetProperty("completed").GetInt32());
        Assert.EndsWith("Exploring: 100%", run.Error.TrimEnd());
        Assert.Matches("Status +done", await OutputOfAsync("explore wait map"));
        Assert.Matches(
            @"Value +1\.000[\s\S]*declined +email", await OutputOfAsync("explore plan map --context plan=pro", EmailFirst));
        (await RunAsync("explore plan map", Unaffordable)).Failed(ExitCode.Failed, "toll");
    }

    [Fact]
    public async Task Waiting_for_a_cancelled_job_fails()
    {
        Assert.Matches("Budget +500 episodes", await OutputOfAsync("explore submit map --episodes 500", Spec("go")));
        (await RunAsync("explore model map")).Failed(ExitCode.Failed, "running");

        await OutputOfAsync("explore cancel map");

        (await RunAsync("explore wait map")).Failed(ExitCode.Failed, "cancelled");
        Assert.Matches("map +cancelled", await OutputOfAsync("explore list"));
        await OutputOfAsync("explore delete map --yes");
        (await RunAsync("explore status map")).Failed(ExitCode.Failed, "map");
    }

    [Fact]
    public async Task A_world_that_does_not_match_the_job_is_named_as_the_cause()
    {
        await OutputOfAsync("explore submit map --episodes 500", Spec("dance"));

        (await RunAsync("explore run map --world dunning")).Failed(ExitCode.Failed, "chose 'dance", "the world doesn't allow");
    }

    private static string Spec(string action) => $$$"""
        {"horizon": 2, "states": ["declined"], "actions": ["{{{action}}}", "{{{action}}}'"],
         "features": {"tenure_months": "number", "amount": "number", "plan": "category", "method": "category"}}
        """;
}
