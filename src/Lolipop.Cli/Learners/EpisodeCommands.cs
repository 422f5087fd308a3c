using System.CommandLine;
using System.Text.Json;
using Lolipop.Cli.Shell;
using Lolipop.Client;

namespace Lolipop.Cli.Learners;

/// <summary>The <c>learners</c> commands that find episodes, erase one, and set some aside.</summary>
internal sealed class EpisodeCommands(Terminal terminal, Argument<string> name, Func<ParseResult, LearnerClient> learnerOf)
{
    public Command List()
    {
        var status = CommonOptions.Choice<EpisodeStatus>("--status", "Only episodes with this status.");
        var period = new PeriodOptions();
        var limit = CommonOptions.Count("--limit", "The most to show.", defaultValue: 20, max: 1000);
        var cursor = new Option<string>("--cursor") { Description = "Go on from an earlier page." };
        return new Command("episodes", "List episodes, newest first.") { name, status, period.From, period.To, limit, cursor }
            .Shows(terminal, ListAsync, Show);

        Task<EpisodePage> ListAsync(ParseResult parsed, CancellationToken token)
        {
            var (from, to) = period.Read(parsed);
            var query = new EpisodeQuery
            {
                Status = parsed.GetValue(status),
                From = from,
                To = to,
                Limit = parsed.GetValue(limit),
                Cursor = parsed.GetValue(cursor),
            };
            return learnerOf(parsed).ListEpisodesAsync(query, token);
        }
    }

    public Command Erase()
    {
        var id = new Argument<string>("id") { Description = "The episode." };
        return new Command("erase-episode", "Erase one episode from the server's storage.") { name }
            .Erases(terminal, id, (parsed, token) => learnerOf(parsed).DeleteEpisodeAsync(parsed.GetRequiredValue(id), token));
    }

    public Command Ignore()
    {
        var period = new PeriodOptions();
        var clear = new Option<bool>("--clear") { Description = "First bring back every period that is ignored now." };
        var command = new Command("ignore", "Leave a period's episodes out of fits, evaluation and the gain.");
        Array.ForEach<Option>([period.From, period.To, clear], command.Add);
        command.Add(name);
        return command.Shows(terminal, IgnoreAsync, terminal.Show);

        async Task<LearnerStatus> IgnoreAsync(ParseResult parsed, CancellationToken token)
        {
            object[] added = period.Read(parsed) switch
            {
                ({ } from, { } to) => [new { from, to }],
                (null, null) when parsed.GetValue(clear) => [],
                _ => throw new CommandException("Give both --from and --to, or --clear.", ExitCode.Usage),
            };
            var learner = learnerOf(parsed);
            var spec = (await learner.GetStatusAsync(token)).Spec;
            JsonElement[] kept = !parsed.GetValue(clear) && spec.TryGetProperty("ignore", out var periods)
                ? [.. periods.EnumerateArray()]
                : [];
            return await learner.CreateOrUpdateFromJsonAsync(spec.With([("ignore", (object[])[.. kept, .. added])]), token);
        }
    }

    private void Show(EpisodePage page)
    {
        terminal.WriteList(
            page.Episodes,
            "No episode matches.",
            ["Episode", "Status", "Started", "Steps", "Return"],
            e => [e.Id, Views.Word(e.Status), Views.Time(e.StartedAt), $"{e.Steps.Count}", Views.Number(e.Return)]);
        if (page.Next is { } next)
        {
            terminal.Note($"For older ones, add --cursor={next}");
        }
    }
}
