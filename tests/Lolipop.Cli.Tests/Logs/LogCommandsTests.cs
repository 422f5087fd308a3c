using System.Text;
using Lolipop.Testing.Processes;

namespace Lolipop.Cli.Tests.Logs;

public sealed class LogCommandsTests(SharedServer server) : ToolTest(server)
{
    private const string Options = "--action offer --reward paid --feature town=city --encoding windows-1252";

    [Fact]
    public async Task A_spreadsheets_export_becomes_a_spec_and_is_imported_once()
    {
        var (log, spec) = (Scratch.PathTo("log.csv"), Scratch.PathTo("spec.json"));
        await File.WriteAllTextAsync(
            log, "Offers in May\r\n\r\nOffer;Paid;City;Note\r\ncafé;0,5;Köln;\r\ntea;1;Bonn;\r\n", Encoding.Latin1);

        var draft = (await RunAsync($"init {Options}", log)).Succeeded();
        await File.WriteAllTextAsync(spec, draft.Out);
        await OutputOfAsync("learners create offers", spec);

        Assert.Equal("""{"town":"category"}""",
            string.Concat(draft.Json.GetProperty("features").GetRawText().Where(c => !char.IsWhiteSpace(c))));
        Assert.Contains("Left out 'Note'", draft.Error);
        Assert.StartsWith("Would import 2 of 2", await OutputOfAsync($"import offers --dry-run {Options}", log));
        Assert.Matches("(?s)^Imported 2 of 2.*Ignored columns: Note", await OutputOfAsync($"import offers {Options}", log));
        Assert.Equal(2, (await RunAsync($"import offers --json {Options}", log)).Json.GetProperty("duplicates").GetInt32());
    }

    [Fact]
    public async Task A_bad_or_missing_file_is_explained()
    {
        var log = Scratch.PathTo("log.csv");
        await File.WriteAllTextAsync(log, "episode,action,reward\na,retyr,0\nb,retry,much\n");
        await OutputOfAsync("learners create dunning", DunningSpec);

        (await RunAsync("import dunning", log)).Failed(1, "Line 2", "'retry'", "Line 3", "'much'");
        (await RunAsync("init", Scratch.PathTo("absent.csv"))).Failed(1, "no such file");
    }
}
