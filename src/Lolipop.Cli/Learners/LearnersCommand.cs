using System.CommandLine;
using System.Text.Json;
using Lolipop.Cli.Shell;
using Lolipop.Client;

namespace Lolipop.Cli.Learners;

/// <summary><c>lolipop learners</c>.</summary>
internal sealed class LearnersCommand
{
    private const string PolicyForms = "An action, or a policy as JSON or a .json file";

    private readonly Command _group = new("learners", "Create, inspect and steer learners.");
    private readonly Argument<string> _name = new("name") { Description = "The learner." };
    private readonly Argument<long> _version = new("version") { Description = "A model version." };
    private readonly Terminal _terminal;
    private readonly Connection _connection;

    private LearnersCommand(Terminal terminal)
    {
        _terminal = terminal;
        _connection = new Connection(_group, terminal);
        _group.Add(CreateFromSpec());
        _group.Add(Update());
        _group.Add(new Command("status", "Show a learner's counts, model and gain.") { _name }
            .Shows(terminal, (parsed, token) => Learner(parsed).GetStatusAsync(token), terminal.Show));
        _group.Add(new Command("list", "List the learners.").Shows(terminal, ListAsync, terminal.Show));
        _group.Add(Explain());
        _group.Add(Evaluate());
        _group.Add(Export());
        var episodes = new EpisodeCommands(terminal, _name, Learner);
        _group.Add(episodes.List());
        _group.Add(episodes.Erase());
        _group.Add(episodes.Ignore());
        _group.Add(new Command("versions", "List the model versions.") { _name }
            .Shows(terminal, (parsed, token) => Learner(parsed).ListModelsAsync(token), terminal.Show));
        _group.Add(new Command("model", "Download a model version as JSON.") { _name, _version }
            .Downloads(terminal, (parsed, token) => Learner(parsed).ExportModelAsync(parsed.GetValue(_version), token)));
        _group.Add(new Command("pin", "Make one model version decide.") { _name, _version }
            .Shows(terminal, (parsed, token) => Learner(parsed).PinAsync(parsed.GetValue(_version), token), terminal.Show));
        _group.Add(new Command("unpin", "Let the latest model version decide again.") { _name }
            .Shows(terminal, (parsed, token) => Learner(parsed).UnpinAsync(token), terminal.Show));
        _group.Add(WarmStart());
        _group.Add(RehearseCommand.Create(terminal, _name, Learner));
        _group.Add(new Command("delete", "Erase a learner with its episodes and models.")
            .Erases(terminal, _name, (parsed, token) => Learner(parsed).DeleteAsync(token)));
    }

    public static Command Create(Terminal terminal) => new LearnersCommand(terminal)._group;

    private static Policy ReadPolicy(string text) =>
        JsonInput.IsInline(text) || text.EndsWith(".json", StringComparison.OrdinalIgnoreCase)
            ? new Policy(JsonInput.Read(text))
            : new Policy(JsonSerializer.SerializeToElement(text));

    private LearnerClient Learner(ParseResult parsed) => _connection.Client(parsed).GetLearner(parsed.GetRequiredValue(_name));

    private async Task<IReadOnlyList<LearnerStatus>> ListAsync(ParseResult parsed, CancellationToken token)
    {
        var client = _connection.Client(parsed);
        foreach (var name in await client.ListDamagedLearnersAsync(token))
        {
            _terminal.Note($"warning: learner '{name}' is damaged. The operator can run 'lolipop verify'.");
        }

        return await client.ListLearnersAsync(token);
    }

    private Command CreateFromSpec()
    {
        var spec = new Argument<string>("spec") { Description = "The spec: a file, or JSON." };
        var encoding = JsonInput.EncodingOption();
        return new Command("create", "Create a learner, or give it a changed spec.") { _name, spec, encoding }
            .Shows(_terminal, CreateAsync, _terminal.Show);

        async Task<LearnerStatus> CreateAsync(ParseResult parsed, CancellationToken token)
        {
            var json = JsonInput.Read(parsed.GetRequiredValue(spec), parsed.GetValue(encoding));
            var learner = Learner(parsed);
            return await learner.CreateOrUpdateFromJsonAsync(await Rollout.KeepAsync(json, learner, _terminal, token), token);
        }
    }

    private Command Update()
    {
        var mode = CommonOptions.Choice<LearnerMode>("--mode", "Who decides: the learner, or in shadow the baseline.");
        var baseline = new Option<string>("--baseline") { Description = $"{PolicyForms}.", HelpName = "POLICY" };
        var holdout = CommonOptions.Share("--holdout-share", "The share of episodes that get the baseline.");
        var window = CommonOptions.Whole<int>("--window", "Learn from the latest N episodes only, or with 0, from all.");
        return new Command("update", "Change some settings and keep the rest.") { _name, mode, baseline, holdout, window }
            .Shows(_terminal, UpdateAsync, _terminal.Show);

        async Task<LearnerStatus> UpdateAsync(ParseResult parsed, CancellationToken token)
        {
            (string, object? Value)[] changes =
            [
                ("mode", parsed.GetValue(mode) is { } chosen ? Views.Word(chosen) : null),
                ("baseline", parsed.GetValue(baseline) is { } policy ? ReadPolicy(policy).Json : null),
                ("holdoutShare", parsed.GetValue(holdout)),
                ("window", parsed.GetValue(window) is 0 ? JsonElement.Parse("null") : parsed.GetValue(window)),
            ];
            if (changes.All(change => change.Value is null))
            {
                throw new CommandException(
                    "Nothing to change. Give --mode, --baseline, --holdout-share or --window.", ExitCode.Usage);
            }

            var learner = Learner(parsed);
            var status = await learner.GetStatusAsync(token);
            return await learner.CreateOrUpdateFromJsonAsync(status.Spec.With(changes), token);
        }
    }

    private Command Explain()
    {
        var context = JsonInput.ContextOption();
        var state = CommonOptions.State();
        var offer = new Option<string[]>("--offer") { Description = "One of the only actions to choose from (repeatable)." };
        var exclude = new Option<string[]>("--exclude") { Description = "An action to leave out (repeatable)." };
        var version = CommonOptions.Whole<long>("--model-version", "The model to ask.");
        return new Command("explain", "Show how a context would be decided.") { _name, context, state, offer, exclude, version }
            .Shows(_terminal, ExplainAsync, _terminal.Show);

        Task<Explanation> ExplainAsync(ParseResult parsed, CancellationToken token)
        {
            var start = new EpisodeStart(JsonInput.ReadContext(parsed.GetValue(context)))
            {
                State = parsed.GetValue(state),
                Offer = parsed.GetValue(offer) is [_, ..] offered ? offered : null,
                Exclude = parsed.GetValue(exclude),
            };
            return Learner(parsed).ExplainStartAsync(start, parsed.GetValue(version), token);
        }
    }

    private Command Evaluate()
    {
        var policy = new Option<string>("--policy")
        {
            Description = $"{PolicyForms}; or best, baseline or uniform.",
            DefaultValueFactory = _ => "best",
        };
        var method = CommonOptions.Choice<EvaluationMethod>("--method", "The estimator.");
        return new Command("evaluate", "Estimate a policy's mean return from past episodes.") { _name, policy, method }.Shows(
            _terminal,
            (parsed, token) => Learner(parsed)
                .EvaluateAsync(ReadPolicy(parsed.GetRequiredValue(policy)), parsed.GetValue(method), token),
            _terminal.Show);
    }

    private Command Export()
    {
        var format = new Option<string>("--format") { Description = "By default jsonl for a .jsonl file, and otherwise csv." }
            .AcceptOnlyFromAmong("csv", "jsonl");
        var period = new PeriodOptions();
        return new Command("export", "Download finished episodes, one row a step.") { _name, format, period.From, period.To }
            .Downloads(_terminal, ExportAsync);

        Task<Stream> ExportAsync(ParseResult parsed, CancellationToken token)
        {
            var (from, to) = period.Read(parsed);
            return Learner(parsed).ExportPeriodAsync(from, to, FormatOf(parsed), token);
        }

        ExportFormat FormatOf(ParseResult parsed) =>
            (parsed.GetValue(format) ?? Path.GetExtension(parsed.GetValue<string>(Verb.Output))) is "jsonl" or ".jsonl"
                ? ExportFormat.JsonLines
                : ExportFormat.Csv;
    }

    private Command WarmStart()
    {
        var job = new Argument<string>("job") { Description = "A finished exploration job." };
        return new Command("warm-start", "Copy a finished job's episodes into a learner.") { _name, job }.Shows(
            _terminal,
            async (parsed, token) => new { Imported = await Learner(parsed).WarmStartAsync(parsed.GetRequiredValue(job), token) },
            result => _terminal.WriteLine($"Copied {result.Imported:N0} episodes."));
    }
}
