using Exploration;
using Lolipop.Client;

var url = Environment.GetEnvironmentVariable("LOLIPOP_URL") ?? "http://127.0.0.1:5080";
var key = Environment.GetEnvironmentVariable("LOLIPOP_KEY") ?? throw new InvalidOperationException("Set LOLIPOP_KEY.");
var job = new LolipopClient(url, key).GetExploration("trial");

await job.SubmitAsync(new ExplorationSpec
{
    Horizon = 4,
    States = ["new", "active", "paying"],
    Actions = ["nothing", "tips", "call"],
    Start = "new",
    Features = new Dictionary<string, FeatureType> { ["team"] = FeatureType.Category },
    Episodes = 2000,
});

var seed = 0;
var status = await job.RunAsync(() => new Trial(new Random(seed++)), parallelism: 16);
Console.WriteLine($"{status.Status} after {status.Episodes.Completed} episodes. Estimated error: {status.EstimatedError:0.00}");

// The objective is chosen only now, and each question costs no more episodes.
var largeTeam = new { team = "large" };
RewardTerm[] payingAtTheEnd = [new(Reward: 1, State: "paying", Step: 3)];
Show("Any number of calls", await job.PlanAsync(largeTeam, payingAtTheEnd));

var fewCalls = new PlanConstraint(Costs: [new(Reward: 1, Action: "call")], AtMost: 0.5, Name: "calls");
Show("Half a call on average", await job.PlanAsync(largeTeam, payingAtTheEnd, [fewCalls]));

static void Show(string title, Plan plan)
{
    var first = plan.Policy.ProbabilitiesAt(step: 0, "new").Select(action => $"{action.Key} {action.Value:0%}");
    Console.WriteLine($"{title}: {plan.Value:0%} end up paying. Begin with {string.Join(", ", first)}.");
}
