using Lolipop.Testing;
using Lolipop.Testing.Processes;
using Lolipop.Testing.Tools;

namespace Lolipop.Cli.Tests.Docs;

/// <summary>Runs the guides' commands exactly as they are written, in a shell.</summary>
public sealed class GuideTests(SharedServer server) : ToolTest(server)
{
    [FactNeeding(Need.Signals)]
    public async Task The_adoption_guide_goes_from_a_log_to_shadow_to_a_proven_gain_and_back()
    {
        var output = await FollowAsync("docs/adoption.md");

        Assert.Contains("0 by the learner, 300 by the baseline", output);
        Assert.Matches(@"Gain +0\.\d+ \(95% interval 0\.\d+ to", output);
        Assert.Contains("version 1, pinned", output);
        Assert.Matches(@"Mode +shadow[\s\S]*1,800 completed.*2,000 imported", await OutputOfAsync("learners status rehearsal"));
        Assert.Equal(1 + 3800, File.ReadLines(Scratch.PathTo("episodes.csv")).DistinctBy(row => row.Split(',')[0]).Count());
    }

    [FactNeeding(Need.Signals)]
    public async Task The_exploration_guide_goes_from_submission_to_a_plan_within_its_budget()
    {
        var output = await FollowAsync("docs/exploration.md");

        Assert.Matches(@"Cost of emails +(0\.\d+|1\.000), of at most 1\.000", output);
        Assert.StartsWith("{", await File.ReadAllTextAsync(Scratch.PathTo("model.json")));
    }

    [FactNeeding(Need.Signals)]
    public async Task The_modelling_guides_example_is_learned_through_its_features()
    {
        var output = await FollowAsync("docs/modelling.md");

        Assert.Contains("shared", output);
        Assert.Contains("55-1", output);
        Assert.DoesNotContain("70-2", output);
    }

    private async Task<string> FollowAsync(string page)
    {
        Directory.CreateSymbolicLink(Scratch.PathTo("docs"), Repository.PathTo("docs"));
        Variables["TOOL"] = typeof(Tool).Assembly.Location;
        var script = $"lolipop() {{ dotnet \"$TOOL\" \"$@\"; }}\n{Page.Code(page, "sh")}";
        await using var shell = ChildProcess.Start("sh", ["-eu", "-c", script], Variables, Scratch.Path);
        return await shell.SucceedAsync(2 * Eventually.Limit);
    }
}
