using Lolipop.Cli.Shell;
using Lolipop.Cli.Worlds;
using Spectre.Console;

namespace Lolipop.Cli.Demo;

/// <summary>Plays the demo's episodes and draws a bar for each stage, which on a terminal moves as the stage is played.</summary>
internal sealed class LearningCurve(Terminal terminal, WorldTraffic traffic)
{
    private const int FirstStage = 50;
    private const int WavesInStage = 20;
    private const int LargestWave = 1000;
    private const int BarWidth = 36;

    // Slow enough for the eye to follow. It also gives the first fits the time that real traffic would.
    private static readonly TimeSpan ShortestWave = TimeSpan.FromMilliseconds(75);

    /// <summary>Stages double in length, since most of the learning happens early.</summary>
    public async Task DrawAsync(int episodes, CancellationToken token)
    {
        terminal.Screen.MarkupLine($"[bold]{"Invoices",10}  {"Return",-(BarWidth + 7)} {"Optimum",7} {"Share",6} {"Model",6}[/]");
        for (var played = 0; played < episodes;)
        {
            var from = played;
            var to = Math.Min(episodes, Math.Max(FirstStage, 2 * played));
            if (terminal.Screen.Profile.Capabilities.Interactive)
            {
                await terminal.Screen.Live(Text.Empty).StartAsync(live => PlayAsync(from, to, live.UpdateTarget, token));
            }
            else
            {
                terminal.Write(await PlayAsync(from, to, _ => { }, token));
                terminal.WriteLine();
            }

            played = to;
        }
    }

    private async Task<Markup> PlayAsync(int played, int goal, Action<Markup> show, CancellationToken token)
    {
        var waveSize = Math.Clamp((goal - played) / WavesInStage, 1, LargestWave);
        var score = default(Score);
        while (played < goal)
        {
            var pause = Task.Delay(ShortestWave, token);
            var count = Math.Min(waveSize, goal - played);
            score += await traffic.PlayAsync(count, token);
            played += count;
            show(Row(played, score));
            await pause;
        }

        return Row(played, score);
    }

    private Markup Row(int played, Score score)
    {
        var episodes = Math.Max(score.Episodes, 1);
        var share = score.Best > 0 ? score.Served / score.Best : 0;
        var filled = (int)Math.Round(share * BarWidth);
        var bar = $"[{DemoCommand.Accent}]{new string('■', filled)}[/][grey]{new string('·', BarWidth - filled)}[/]";
        return new Markup(
            $"{played,10:N0}  {bar}  [bold]{score.Served / episodes:0.000}[/] {score.Best / episodes,7:0.000} "
            + $"{share,6:0%} {$"v{traffic.ModelVersion}",6}");
    }
}
