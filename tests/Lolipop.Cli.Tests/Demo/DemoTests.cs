using System.Globalization;
using System.Text.RegularExpressions;
using Lolipop.Client;
using Lolipop.Testing;
using Lolipop.Testing.Processes;
using Lolipop.Testing.Tools;

namespace Lolipop.Cli.Tests.Demo;

public sealed class DemoTests
{
    [FactNeeding(Need.Signals)]
    public async Task The_demo_learns_when_piped_stays_up_on_request_and_leaves_nothing_behind()
    {
        using var temporary = new ScratchFolder();
        await using var demo = ChildProcess.StartLolipop(
            ["demo", "--episodes", "1600", "--stay"], new Dictionary<string, string> { ["TMPDIR"] = temporary.Path });
        await demo.UntilAsync(() => Task.FromResult(demo.Output.Contains("Ctrl+C")));

        // The demo has no seed. Uniform play has 59% of the optimum, and a run that has yet to find the best action about 80%.
        var lastShare = Regex.Matches(demo.Output, @"(\d+)% +v\d+")[^1].Groups[1].Value;
        Assert.True(int.Parse(lastShare, CultureInfo.InvariantCulture) >= 70, demo.Output);
        Assert.Equal(3, Regex.Count(demo.Output, @"^ +declined: \w+( → \w+: \w+){3}$", RegexOptions.Multiline));
        Assert.DoesNotContain('\e', demo.Output);

        var export = Regex.Match(demo.Output, @"LOLIPOP_URL=(\S+) LOLIPOP_KEY=(\S+)").Groups;
        var learner = new LolipopClient(export[1].Value, export[2].Value).GetLearner("dunning");
        await Eventually.TrueAsync(async () => (await learner.GetStatusAsync()).Episodes.Completed == 1600);

        await demo.SignalAsync("TERM");
        await demo.SucceedAsync();
        Assert.Empty(Directory.GetDirectories(temporary.Path, "lolipop-*"));
    }
}
