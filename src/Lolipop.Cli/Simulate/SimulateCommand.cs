using System.CommandLine;
using System.Text.Json;
using System.Text.Json.Nodes;
using Lolipop.Cli.Logs;
using Lolipop.Cli.Shell;
using Lolipop.Core.Input;
using Lolipop.Core.Specs;
using Lolipop.Logs.Tables;
using Lolipop.Logs.Text;
using Lolipop.Optimization;
using Lolipop.Simulation.Agents;
using Lolipop.Simulation.Environments;
using Lolipop.Simulation.Runs;

namespace Lolipop.Cli.Simulate;

/// <summary><c>lolipop simulate</c>: runs the service's learner in this process, on a world or a table.</summary>
internal sealed class SimulateCommand
{
    private const int WorldEpisodes = 20_000;

    private readonly Option<string> _world = new("--world")
    {
        Description = $"A world file, plain or gzipped, or one of: {string.Join(", ", World.BuiltIn)}.",
        HelpName = "FILE",
    };

    private readonly Option<string> _table = new("--table")
    {
        Description = "A table to play as one-step episodes, in which a row's label is the action that pays.",
        HelpName = "CSV",
    };

    private readonly Option<string> _label = new("--label") { Description = "The table's label column.", HelpName = "COLUMN" };
    private readonly Option<int> _episodes =
        CommonOptions.Count("--episodes", "Episodes a run. A table gets one pass.", WorldEpisodes, 10_000_000);
    private readonly Option<int> _seeds = CommonOptions.Count("--seeds", "Runs to average over.", 1, 1000);
    private readonly Option<int> _seed = CommonOptions.Count("--seed", "The first run's seed.", 1, 1_000_000_000);
    private readonly Option<bool> _compare = new("--compare") { Description = "Also run the baselines, with the same oracle." };
    private readonly Option<string> _svg =
        new("--svg") { Description = "Write the regret curves to this file.", HelpName = "FILE" };
    private readonly Option<bool> _json = CommonOptions.Json();
    private readonly Dictionary<string, Option<string>> _specOptions = new()
    {
        ["oracle"] = new("--oracle") { HelpName = "auto|tabular|logistic|shared|boosted", Description = "The spec's oracle." },
        ["tuning"] = new("--tuning") { HelpName = "calibrated|paper", Description = "The spec's tuning." },
        ["schedule"] = new("--schedule") { HelpName = "geometric|doubling|known", Description = "The spec's schedule." },
        ["coverSolver"] = new("--cover-solver") { HelpName = "dinkelbach|lp", Description = "The spec's coverSolver." },
    };

    private readonly Option<string> _spec = new("--spec")
    {
        Description = "A JSON file of further spec fields, such as models or window.",
        HelpName = "FILE",
    };

    private readonly Command _command;
    private readonly TableOptionsBinder _tableOptions;

    private SimulateCommand(Terminal terminal)
    {
        _command = new Command("simulate", "Measure the learner on a simulated world or a table, without a server.")
        {
            _world, _table, _label, _episodes, _seeds, _seed, _compare, _svg, _json,
        };
        _specOptions.Values.Append(_spec).ToList().ForEach(_command.Add);
        _tableOptions = new TableOptionsBinder(_command);
        _command.SetAction((parsed, cancellation) => RunAsync(parsed, terminal, cancellation));
    }

    public static Command Create(Terminal terminal) => new SimulateCommand(terminal)._command;

    private async Task RunAsync(ParseResult parsed, Terminal terminal, CancellationToken cancellation)
    {
        var environment = ReadEnvironment(parsed);
        var episodes = environment is TableEnvironment table && parsed.GetResult(_episodes) is null or { Implicit: true }
            ? table.Rows
            : parsed.GetValue(_episodes);
        var experiment = new Experiment(environment, episodes, parsed.GetValue(_seeds))
        {
            FirstSeed = parsed.GetValue(_seed),
            Options = ReadSpecFields(parsed, episodes),
            Toolkit = NativeToolkit.Toolkit,
        };

        AgentKind[] kinds = [AgentKind.Lolipop, .. parsed.GetValue(_compare) ? AgentKind.Baselines : []];
        var total = kinds.Sum(kind => (long)experiment.Seeds + kind.Variants.Count) * episodes;
        var summaries = await terminal.ShowProgressAsync(environment.Name, total, advance =>
            Task.Run(() => Array.ConvertAll(kinds, kind => Play(experiment, kind, played => advance(played), cancellation))));

        SimulationReport.Of(experiment, summaries).Print(terminal, parsed.GetValue(_json));
        if (parsed.GetValue(_svg) is { } path)
        {
            await File.WriteAllTextAsync(path, RegretChart.Draw((environment.Name, summaries)), cancellation);
        }
    }

    private static Summary Play(Experiment experiment, AgentKind kind, Action<int> advance, CancellationToken cancellation) =>
        experiment.Play(experiment.Tune(kind, seeds: 1, advance, cancellation), advance, cancellation);

    private IEnvironment ReadEnvironment(ParseResult parsed)
    {
        var options = _tableOptions.Read(parsed);
        switch (parsed.GetValue(_world), parsed.GetValue(_table), parsed.GetValue(_label))
        {
            case ({ } world, null, null):
                return World.Load(world, options.Encoding);
            case (null, { } table, { } label):
                using (var bytes = TextFile.OpenBytes(table))
                {
                    return new TableEnvironment(Path.GetFileName(table).Split('.')[0], LabelledTable.Read(bytes, label, options));
                }

            default:
                throw new CommandException("Give either --world FILE, or --table CSV with --label COLUMN.", ExitCode.Usage);
        }
    }

    private JsonObject ReadSpecFields(ParseResult parsed, int episodes)
    {
        using var file = parsed.GetValue(_spec) is { } path ? TextFile.ReadJson(path) : null;
        var fields = new JsonObject();
        foreach (var (name, field) in file is null ? [] : new JsonField(file.RootElement, "--spec").Members(most: 100))
        {
            fields[name] = JsonSerializer.SerializeToNode(field.Value);
        }

        var decided = ProblemReader.Fields.Except(["returnRange"]).Append("episodes");
        if (decided.FirstOrDefault(fields.ContainsKey) is { } taken)
        {
            throw new CommandException($"--spec can't set {taken}, which the simulation decides. Remove it.", ExitCode.Usage);
        }

        foreach (var (name, option) in _specOptions.Where(entry => parsed.GetValue(entry.Value) is not null))
        {
            fields[name] = parsed.GetValue(option);
        }

        if (parsed.GetValue(_specOptions["schedule"]) == "known")
        {
            fields["totalEpisodes"] = episodes;
        }

        return fields;
    }
}
