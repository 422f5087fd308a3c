using System.CommandLine;
using Lolipop.Cli.Shell;
using Lolipop.Cli.Worlds;
using Lolipop.Client;

namespace Lolipop.Cli.Learners;

/// <summary><c>lolipop learners rehearse</c>: simulated traffic, for trying out a rollout or a dashboard.</summary>
internal static class RehearseCommand
{
    private const int BatchSize = 50;

    public static Command Create(Terminal terminal, Argument<string> name, Func<ParseResult, LearnerClient> learner)
    {
        var episodes = CommonOptions.Count("--episodes", "How many episodes to play.", 1000);
        var command = new Command(
            "rehearse", "Send a test learner a simulated world's traffic. It learns from it.") { name, episodes };
        var worldOptions = new WorldOptions(command);
        return command.Does(async (parsed, token) =>
        {
            var (world, random) = worldOptions.Read(parsed);
            var traffic = new WorldTraffic(world, learner(parsed), random);
            var total = parsed.GetValue(episodes);
            var score = await terminal.ShowProgressAsync("Rehearsing", total, async advance =>
            {
                var sum = default(Score);
                for (var left = total; left > 0; left -= BatchSize)
                {
                    sum += await traffic.PlayAsync(Math.Min(left, BatchSize), token);
                    advance(Math.Min(left, BatchSize));
                }

                return sum;
            });
            terminal.WriteFacts(
                ("Played", $"{total:N0} simulated episodes"),
                ("Decided", $"{score.Episodes:N0} by the learner, {total - score.Episodes:N0} by the baseline"),
                ("Its regret", score.Episodes > 0 ? $"{score.Best - score.Served:N1}" : null));
        });
    }
}
