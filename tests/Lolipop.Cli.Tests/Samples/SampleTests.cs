using System.Net.Http.Json;
using System.Text.Json;
using System.Text.RegularExpressions;
using Lolipop.Client;
using Lolipop.Testing;
using Lolipop.Testing.Processes;
using Lolipop.Testing.Tools;

namespace Lolipop.Cli.Tests.Samples;

public sealed class SampleTests(SharedServer server) : ToolTest(server)
{
    private const string AnyPort = "http://127.0.0.1:0";

    [Fact]
    public async Task The_payment_service_recovers_an_invoice_step_by_step()
    {
        await OutputOfAsync("learners create dunning", DunningSpec);
        await using var sample = Start("PaymentRetries", "--urls", AnyPort);
        using var http = new HttpClient { BaseAddress = await UrlOfAsync(sample) };

        // A service that is still warming up on a busy machine may fall back, and the billing system may ask again.
        var first = default(JsonElement);
        await Eventually.TrueAsync(async () =>
            !(first = await PostAsync(http, "declined", new { amount = 4900, plan = "pro" })).GetProperty(
                "fallback").GetBoolean());
        var second = await PostAsync(http, "attempts", new { step = 0, paidShare = 0, state = "engaged" });
        var last = await PostAsync(http, "attempts", new { step = 1, paidShare = 1 });

        var episode = await new LolipopClient(Url, Key).GetLearner("dunning").GetEpisodeAsync("inv-1");
        Assert.Equal([new("declined", ActionOf(first)!, 0), new("engaged", ActionOf(second)!, 1)], episode.Steps);
        Assert.Equal((EpisodeStatus.Completed, null), (episode.Status, ActionOf(last)));
    }

    [Fact]
    public async Task The_payment_service_falls_back_when_lolipop_is_down()
    {
        using var closed = new ClosedPort();
        Variables["LOLIPOP_URL"] = closed.Url.ToString();
        await using var sample = Start("PaymentRetries", "--urls", AnyPort);
        using var http = new HttpClient { BaseAddress = await UrlOfAsync(sample) };

        var first = await PostAsync(http, "declined", new { amount = 4900, plan = "pro" });

        Assert.Equal(("retry", true), (ActionOf(first), first.GetProperty("fallback").GetBoolean()));
    }

    [Fact]
    public async Task The_exploration_sample_finds_that_large_teams_are_worth_a_call()
    {
        await using var sample = Start("Exploration");

        var output = await sample.SucceedAsync();

        // Calling at every step leaves 0.8 × (1 − 0.3²) + 0.2 × 0.8 × 0.7 = 84% paying at step 3.
        Assert.Contains("Done after 2000 episodes", output);
        Assert.Matches(@"Any number of calls: (7[4-9]|8\d|9[0-4])% end up paying. Begin with call 100%", output);
        Assert.Matches(@"Half a call on average: [1-5]\d% end up paying", output);
    }

    [FactNeeding(Need.Python)]
    public async Task The_python_sample_learns_who_wants_which_reminder()
    {
        Variables["PYTHONPATH"] = Repository.PathTo("sdks", "python");
        await using var sample = ChildProcess.Start(
            "python3", [Repository.PathTo("samples", "python", "reminders.py")], Variables);

        Assert.Matches("young: text, then text\nold: call, then call", await sample.SucceedAsync());
    }

    [FactNeeding(Need.Python)]
    public async Task The_one_file_python_client_runs_an_episode()
    {
        const string script = """
            import os
            from lolipop_client import Learner
            learner = Learner(os.environ["LOLIPOP_URL"], os.environ["LOLIPOP_KEY"], "door")
            learner.create({"horizon": 1, "states": ["s"], "actions": ["push", "pull"], "start": "s", "returnRange": [0, 1]})
            print(learner.report(learner.start({})["id"], 0, 1, None)["done"], len(learner.explain({})["best"]["policy"]))
            """;
        await using var client = ChildProcess.Start("python3", ["-c", script], Variables, Repository.PathTo("samples", "python"));

        Assert.Equal("True 1", await client.SucceedAsync());
    }

    [Fact]
    public async Task A_host_serves_learners_with_its_own_oracle()
    {
        await using var host = Start("CustomOracle", "--urls", AnyPort, "--data", Scratch.PathTo("data"));
        Variables["LOLIPOP_URL"] = (await UrlOfAsync(host)).ToString();
        await OutputOfAsync("tenants create acme");
        Variables["LOLIPOP_KEY"] = await OutputOfAsync("keys create acme --role owner");
        await OutputOfAsync("learners create door", """
            {"horizon": 2, "states": ["shut", "open"], "actions": ["push", "pull"], "start": "shut", "returnRange": [0, 1],
             "oracle": "fading"}
            """);
        var learner = new LolipopClient(Variables["LOLIPOP_URL"], Key).GetLearner("door");

        var episodes = (await learner.SendBatchAsync(Enumerable.Range(0, 40).Select(_ => new EpisodeStart(null)))).Started;
        await learner.SendBatchAsync(outcomes: episodes.Select((episode, index) => new EpisodeOutcome(
            episode.Value.Id, index % 2 == 0 ? [new("shut", "pull", 0), new("open", "push", 1)] : [new("shut", "push", 0)])));

        await Eventually.TrueAsync(async () => (await learner.ExplainAsync(null)).Best.Value > 0.99);
        Assert.Equal("fading", (await learner.GetStatusAsync()).Oracle);
        Assert.Equal("pull", (await learner.ExplainAsync(null)).Best.Policy.ActionAt(0, "shut"));
    }

    private static string? ActionOf(JsonElement instruction) => instruction.GetProperty("action").GetString();

    private static async Task<JsonElement> PostAsync(HttpClient http, string webhook, object body)
    {
        using var reply = await http.PostAsJsonAsync($"invoices/inv-1/{webhook}", body);
        return await reply.EnsureSuccessStatusCode().Content.ReadFromJsonAsync<JsonElement>();
    }

    private static async Task<Uri> UrlOfAsync(ChildProcess sample)
    {
        const string listening = @"(?<=istening on:? )http://\S+";
        await sample.UntilAsync(() => Task.FromResult(Regex.IsMatch(sample.Output, listening)));
        return new Uri(Regex.Match(sample.Output, listening).Value);
    }

    private ChildProcess Start(string sample, params string[] arguments)
    {
        var output = Path.GetRelativePath(Repository.PathTo("tests", "Lolipop.Cli.Tests"), AppContext.BaseDirectory);
        return ChildProcess.Start(
            "dotnet", [Repository.PathTo("samples", sample, output, $"{sample}.dll"), .. arguments], Variables);
    }
}
