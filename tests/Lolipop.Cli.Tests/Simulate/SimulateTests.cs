using System.IO.Compression;
using System.Xml.Linq;
using Lolipop.Cli.Shell;
using Lolipop.Testing;

namespace Lolipop.Cli.Tests.Simulate;

public sealed class SimulateTests : IDisposable
{
    private readonly ScratchFolder _folder = new();

    [Fact]
    public async Task A_comparison_has_every_learner_with_standard_errors_and_curves()
    {
        var svg = _folder.PathTo("curves.svg");

        var run = await ToolRun.OfAsync(
            ["simulate", "--world", "lock", "--episodes", "400", "--seeds", "2", "--compare", "--json", "--svg", svg]);

        var learners = run.Json.GetProperty("learners").EnumerateArray().ToList();
        Assert.Equal(
            ["lolipop", "uniform", "myopic", "epsilon-greedy", "psrl", "ucbvi"],
            learners.Select(entry => entry.GetProperty("name").GetString()));
        Assert.InRange(learners[0].GetProperty("regret").GetDouble(), 1, learners[1].GetProperty("regret").GetDouble() / 2);
        Assert.True(learners[0].GetProperty("regretStandardError").GetDouble() > 0);
        Assert.Equal(6, XDocument.Load(svg).Descendants().Count(element => element.Name.LocalName == "polyline"));
    }

    [Fact]
    public async Task A_gzipped_file_gives_the_result_of_the_built_in_world()
    {
        var path = _folder.PathTo("lock.json.gz");
        await using (var zipped = new GZipStream(File.Create(path), CompressionLevel.Fastest))
        {
            await zipped.WriteAsync(await File.ReadAllBytesAsync(Repository.World("lock")));
        }

        Assert.Equal(await RegretAsync("--world", "lock"), await RegretAsync("--world", path));
        Assert.NotEqual(
            await RegretAsync("--world", "lock"),
            await RegretAsync("--world", "lock", "--tuning", "paper", "--schedule", "known"));
    }

    [Fact]
    public async Task A_table_gets_one_pass_and_its_names_stay_text()
    {
        var path = _folder.PathTo("[red]t.csv");
        await File.WriteAllLinesAsync(
            path, ["size;label", .. Enumerable.Range(0, 400).Select(i => $"{i},5;{(i < 200 ? "[low]" : "<high>")}")]);

        var report = (await ToolRun.OfAsync(["simulate", "--table", path, "--label", "label", "--json"])).Json;

        Assert.Equal(400, report.GetProperty("episodes").GetInt32());
        Assert.InRange(report.GetProperty("learners")[0].GetProperty("meanReward").GetDouble(), 0.9, 1);
        Assert.Contains(
            "[red]t: 400 simulated episodes",
            (await ToolRun.OfAsync(["simulate", "--table", path, "--label", "label"])).Out,
            StringComparison.Ordinal);
    }

    [Theory]
    [InlineData(ExitCode.Usage, "Give either --world", "--table", "t.csv")]
    [InlineData(ExitCode.Failed, "no such file", "--world", "absent.json")]
    [InlineData(ExitCode.Failed, "Did you mean 'tabular'?", "--world", "lock", "--oracle", "table")]
    public async Task Mistakes_are_named(int exitCode, string clue, params string[] arguments) =>
        (await ToolRun.OfAsync(["simulate", .. arguments])).Failed(exitCode, clue);

    public void Dispose() => _folder.Dispose();

    private static async Task<double> RegretAsync(params string[] arguments) =>
        (await ToolRun.OfAsync(["simulate", "--episodes", "200", "--json", .. arguments]))
            .Json.GetProperty("learners")[0]
            .GetProperty("regret")
            .GetDouble();
}
