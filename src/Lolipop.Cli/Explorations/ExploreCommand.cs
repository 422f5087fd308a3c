using System.CommandLine;
using System.Text.Json;
using Lolipop.Cli.Shell;
using Lolipop.Cli.Worlds;
using Lolipop.Client;

namespace Lolipop.Cli.Explorations;

/// <summary><c>lolipop explore</c>.</summary>
internal sealed class ExploreCommand
{
    private readonly Command _group = new("explore", "Explore once with no rewards, then plan for any reward or budget.");
    private readonly Argument<string> _name = new("name") { Description = "The job." };
    private readonly Option<int?> _episodes = CommonOptions.Whole<int>("--episodes", "The budget.");
    private readonly Option<string> _encoding = JsonInput.EncodingOption();
    private readonly Option<string[]> _context = JsonInput.ContextOption();
    private readonly Terminal _terminal;
    private readonly Connection _connection;

    private ExploreCommand(Terminal terminal)
    {
        _terminal = terminal;
        _connection = new Connection(_group, terminal);
        _group.Add(Submit());
        _group.Add(Run());
        _group.Add(new Command("wait", "Follow a job until it is over.") { _name }.Shows(
            terminal,
            (parsed, token) => FollowAsync(Job(parsed), progress => Job(parsed).WaitAsync(progress, token), token),
            terminal.Show));
        _group.Add(new Command("status", "Show a job's progress.") { _name }
            .Shows(terminal, (parsed, token) => Job(parsed).GetStatusAsync(token), terminal.Show));
        _group.Add(new Command("list", "List the jobs.")
            .Shows(terminal, (parsed, token) => _connection.Client(parsed).ListExplorationsAsync(token), terminal.Show));
        _group.Add(new Command("model", "Download a finished job's model as JSON.") { _name, _context }.Downloads(
            terminal, (parsed, token) => Job(parsed).ExportModelAsync(JsonInput.ReadContext(parsed.GetValue(_context)), token)));
        _group.Add(Plan());
        _group.Add(new Command("cancel", "Stop a job for good.") { _name }
            .Shows(terminal, (parsed, token) => Job(parsed).CancelAsync(token), terminal.Show));
        _group.Add(new Command("delete", "Erase a job with its episodes and model.")
            .Erases(terminal, _name, (parsed, token) => Job(parsed).DeleteAsync(token)));
    }

    public static Command Create(Terminal terminal) => new ExploreCommand(terminal)._group;

    private ExplorationClient Job(ParseResult parsed) =>
        _connection.Client(parsed).GetExploration(parsed.GetRequiredValue(_name));

    private Task<ExplorationStatus> SubmitAsync(ParseResult parsed, JsonElement spec, CancellationToken token) =>
        Job(parsed).SubmitFromJsonAsync(spec.With(("episodes", parsed.GetValue(_episodes))), token);

    private Command Submit()
    {
        var spec = new Argument<string>("spec") { Description = "The spec: a file, or JSON." };
        return new Command("submit", "Submit a job for your own workers to run.") { _name, spec, _episodes, _encoding }.Shows(
            _terminal,
            (parsed, token) =>
                SubmitAsync(parsed, JsonInput.Read(parsed.GetRequiredValue(spec), parsed.GetValue(_encoding)), token),
            _terminal.Show);
    }

    private Command Run()
    {
        var workers = CommonOptions.Count("--workers", "How many episodes to play at once.", 32, max: 512);
        var description = "Run a job against a simulated world. With --episodes, submit it first, with the world's own spec.";
        var command = new Command("run", description) { _name, _episodes, workers };
        var worldOptions = new WorldOptions(command);
        return command.Shows(_terminal, RunAsync, _terminal.Show);

        async Task<ExplorationStatus> RunAsync(ParseResult parsed, CancellationToken token)
        {
            var (world, seeds) = worldOptions.Read(parsed);
            if (parsed.GetValue(_episodes) is not null)
            {
                // Simulated episodes are quick, so those of a run that was killed can soon go back to the budget.
                var spec = JsonSerializer.SerializeToElement(world.Spec()).With(("episodeTimeout", "PT2M"));
                await SubmitAsync(parsed, spec, token);
            }

            var job = Job(parsed);
            return await FollowAsync(
                job, progress => job.RunAsync(NewEnvironment, parsed.GetValue(workers), progress, token), token);

            WorldEnvironment NewEnvironment() => new(world, new Random(seeds.Next()));
        }
    }

    private Command Plan()
    {
        var objective = new Argument<string>("objective") { Description = "The rewards and any constraints: a file, or JSON." };
        var state = CommonOptions.State();
        return new Command("plan", "Find the best policy for a reward.") { _name, objective, _context, state, _encoding }.Shows(
            _terminal,
            (parsed, token) => Job(parsed).PlanFromJsonAsync(
                JsonInput.Read(parsed.GetRequiredValue(objective), parsed.GetValue(_encoding))
                    .With(("context", JsonInput.ReadContext(parsed.GetValue(_context))), ("state", parsed.GetValue(state))),
                token),
            _terminal.Show);
    }

    /// <summary>
    /// Shows a job's progress while <paramref name="follow"/> runs, and fails unless the job ends with a model.
    /// </summary>
    private async Task<ExplorationStatus> FollowAsync(
        ExplorationClient job, Func<IProgress<ExplorationStatus>, Task<ExplorationStatus>> follow, CancellationToken token)
    {
        var budget = (await job.GetStatusAsync(token)).Budget;
        var last = await _terminal.ShowProgressAsync("Exploring", budget, advance => follow(new CompletedEpisodes(advance)));
        return last.Status switch
        {
            JobStatus.Done => last,
            JobStatus.Failed => throw new CommandException($"The job failed: {last.FitError}"),
            _ => throw new CommandException("The job was cancelled. Submit it again under another name."),
        };
    }

    private sealed class CompletedEpisodes(Action<long> advance) : IProgress<ExplorationStatus>
    {
        private long _seen;

        public void Report(ExplorationStatus value)
        {
            advance(value.Episodes.Completed - _seen);
            _seen = value.Episodes.Completed;
        }
    }
}
