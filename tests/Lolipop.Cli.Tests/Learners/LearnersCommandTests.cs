using System.Globalization;
using System.Text;
using Lolipop.Cli.Shell;
using Lolipop.Client;
using Lolipop.Testing;
using Lolipop.Testing.Processes;

namespace Lolipop.Cli.Tests.Learners;

public sealed class LearnersCommandTests(SharedServer server) : ToolTest(server)
{
    private const string Accented = """
        // As people type it
        {"horizon": 1, "states": ["[red]é"], "actions": ["café", "<b>[/]"], "start": "[red]é", "returnRange": [0, 1],}
        """;

    [Fact]
    public async Task A_learner_is_created_listed_and_erased()
    {
        Assert.Matches("Learner +dunning", await OutputOfAsync("learners create dunning", DunningSpec));
        Assert.Matches("dunning +live +0", await OutputOfAsync("learners list"));

        await OutputOfAsync("learners delete dunning --yes");

        (await RunAsync("learners status dunning")).Failed(ExitCode.Failed, "dunning", "learners list");
    }

    [Fact]
    public async Task Episodes_are_listed_ignored_exported_by_period_and_erased()
    {
        await OutputOfAsync("learners create dunning", DunningSpec);
        var learner = new LolipopClient(Url, Key).GetLearner("dunning");
        var rows = Enumerable.Range(100, 30).Select(i => $"invoice{i},0,declined,wait,1\n");
        using var log = new MemoryStream(Encoding.UTF8.GetBytes($"episode,step,state,action,reward\n{string.Concat(rows)}"));
        await learner.ImportAsync(log);
        var page = (await RunAsync("learners episodes dunning --status imported --limit 25 --json")).Json;
        var id = page.GetProperty("episodes")[0].GetProperty("id").GetString()!;

        var rest = (await RunAsync($"learners episodes dunning --json --cursor={page.GetProperty("next")}")).Json;
        Assert.Equal(5, rest.GetProperty("episodes").GetArrayLength());
        await OutputOfAsync("learners ignore dunning --from 2020-01-01 --to 2020-01-02T06:00+02:00");
        Assert.Contains("00:00Z to 2020-01-02T04:00:00Z", await OutputOfAsync("learners create dunning", DunningSpec));
        Assert.DoesNotContain("Ignored", await OutputOfAsync("learners ignore dunning --clear"));
        (await RunAsync("learners ignore dunning --from 2020-01-01")).Failed(ExitCode.Usage, "--to");
        (await RunAsync("learners episodes dunning --from soon")).Failed(ExitCode.Failed, "--from", "ISO 8601");
        Assert.DoesNotContain(id, await OutputOfAsync("learners export dunning --to 2020-01-01"));
        Assert.Contains(id, await OutputOfAsync("learners export dunning --from 2020-01-01"));

        await OutputOfAsync($"learners erase-episode dunning {id} --yes");

        Assert.DoesNotContain(id, await OutputOfAsync("learners export dunning"));
        Assert.Contains("imported", await OutputOfAsync("learners episodes dunning"));
    }

    [Theory]
    [InlineData("utf-8", "")]
    [InlineData("utf-16", "")]
    [InlineData("latin1", " --encoding windows-1252")]
    public async Task A_spec_is_read_as_it_was_saved_and_its_names_stay_text(string encoding, string option)
    {
        await File.WriteAllTextAsync(Scratch.PathTo("spec.json"), Accented, Encoding.GetEncoding(encoding));

        await OutputOfAsync($"learners create odd{option}", Scratch.PathTo("spec.json"));

        Assert.Matches(@"\[red\]é +<b>\[/\]", await OutputOfAsync("learners explain odd --exclude café"));
        Assert.Matches(@"\[red\]é +café", await OutputOfAsync("learners explain odd --offer café"));
    }

    [Fact]
    public async Task A_spec_that_is_missing_or_wrong_is_named()
    {
        (await RunAsync("learners create a", Scratch.PathTo("absent.json"))).Failed(ExitCode.Failed, "absent.json");
        (await RunAsync("learners create a", """{"horizn": 4}""")).Failed(ExitCode.Failed, "horizn", "horizon");
    }

    [Theory]
    [InlineData("de-DE")]
    [InlineData("tr-TR")]
    public async Task An_update_keeps_the_rest_of_the_spec_in_any_locale(string locale)
    {
        CultureInfo.CurrentCulture = CultureInfo.GetCultureInfo(locale);
        var before = (await RunAsync("learners create dunning --json", DunningSpec)).Json.GetProperty("spec");

        var shown = await OutputOfAsync(
            "learners update dunning --baseline retry --mode live --holdout-share 0.125 --window 9000");

        var after = (await RunAsync("learners status dunning --json")).Json.GetProperty("spec");
        Assert.Contains("live, 12.5% held out", shown);
        Assert.Equal(
            ["baseline", "holdoutShare", "window"],
            after.EnumerateObject()
                .Where(field => !before.TryGetProperty(field.Name, out var old) || old.ToString() != field.Value.ToString())
                .Select(field => field.Name)
                .Order());
    }

    [Fact]
    public async Task A_changed_spec_keeps_the_rollout_that_it_does_not_name()
    {
        const string Spec = """{"horizon": 1, "states": ["s"], "returnRange": [0, 1], "actions": ["a", "b" """;
        await OutputOfAsync("learners create offers", Spec + "]}");
        await OutputOfAsync("learners update offers --baseline a --mode shadow --window 500");

        var kept = (await RunAsync("learners create offers --json", Spec + """, "c"]}""")).Json.GetProperty("spec");
        var named = await OutputOfAsync("learners create offers", Spec + """, "c"], "mode": null}""");
        var cleared = (await RunAsync("learners update offers --window 0 --json")).Json.GetProperty("spec");

        Assert.Equal(("shadow", 500), (kept.GetProperty("mode").GetString(), kept.GetProperty("window").GetInt32()));
        Assert.Matches("Mode +live", named);
        Assert.Equal((true, false), (cleared.TryGetProperty("baseline", out _), cleared.TryGetProperty("window", out _)));
        (await RunAsync("learners update offers --window none")).Failed(ExitCode.Usage, "--window", "whole number");
    }

    [Fact]
    public async Task A_context_means_the_same_as_pairs_and_as_json()
    {
        await OutputOfAsync("learners create dunning", DunningSpec);

        var pairs = await OutputOfAsync("learners explain dunning --json --context amount=12.5 --context plan=a=b");
        var json = await OutputOfAsync("learners explain dunning --json --context", """{"plan": "a=b", "amount": 12.5}""");

        Assert.Equal(json, pairs);
        (await RunAsync("learners explain dunning --context amout=1")).Failed(ExitCode.Failed, "amout", "amount");
    }

    [Fact]
    public async Task An_evaluation_without_evidence_says_so()
    {
        await OutputOfAsync("learners create dunning", DunningSpec);

        Assert.Matches(@"Value +unknown[\s\S]*warning: ", await OutputOfAsync("learners evaluate dunning --policy retry"));
    }

    [Fact]
    public async Task Downloads_go_to_a_file_or_to_standard_output_and_a_failed_one_spoils_nothing()
    {
        var file = Scratch.PathTo("episodes.jsonl");
        await OutputOfAsync("learners create lock", Simulation.Environments.World.Named("lock").Spec().ToJsonString());
        await OutputOfAsync("learners rehearse lock --world lock --episodes 20");
        await Eventually.TrueAsync(async () => (await RunAsync("learners versions lock --json")).Json.GetArrayLength() > 0);

        await OutputOfAsync("learners export lock --output", file);
        (await RunAsync("learners export absent --output", file)).Failed(ExitCode.Failed, "absent");
        (await RunAsync("learners export lock --output", Scratch.Path)).Failed(ExitCode.Usage, "--output");

        Assert.Equal(await File.ReadAllTextAsync(file), await OutputOfAsync("learners export lock --format jsonl"));
        Assert.Equal([file], Directory.GetFiles(Scratch.Path));
        Assert.Equal(1, (await RunAsync("learners model lock 1")).Json.GetProperty("version").GetInt32());
    }
}
