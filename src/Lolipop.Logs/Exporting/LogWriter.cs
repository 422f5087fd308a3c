using System.Buffers;
using System.Globalization;
using System.Text;
using System.Text.Json;
using Lolipop.Core.Evaluation;
using Lolipop.Core.Input;
using Lolipop.Core.Problems;
using Lolipop.Logs.Importing;
using Lolipop.Logs.Tables;

namespace Lolipop.Logs.Exporting;

/// <summary>Writes episodes, one row a step, in a form that an import reads back exactly.</summary>
internal abstract class LogWriter(Problem problem, IBufferWriter<byte> output)
{
    private static readonly string[] MainRoles = [.. LogOptions.RoleNames.Take((int)Role.Time)];

    protected IBufferWriter<byte> Output => output;

    /// <summary>Programs read these by name and by position, so new ones go last and take no feature's name.</summary>
    protected string[] Columns { get; } =
    [
        .. MainRoles,
        .. problem.FeatureNames.Select(ColumnOf),
        .. LogOptions.RoleNames.Skip(MainRoles.Length).Select(role =>
            problem.FeatureNames.Any(feature => CellText.Key(feature) == CellText.Key(role))
                ? LogColumns.EpisodePrefix + role
                : role),
    ];

    public static LogWriter Csv(Problem problem, IBufferWriter<byte> output)
    {
        var writer = new CsvWriter(problem, output);
        writer.WriteRow(writer.Columns);
        return writer;
    }

    public static LogWriter JsonLines(Problem problem, IBufferWriter<byte> output) => new JsonLinesWriter(problem, output);

    public void Write(LoggedEpisode episode)
    {
        var (context, steps, _) = episode.Trajectory;
        var features = problem.Features.Select(feature => CellOf(context, feature)).ToList();
        var time = episode.Time?.UtcDateTime.ToString("O", CultureInfo.InvariantCulture);
        var offer = NamesOf(episode.Offer.Offered);
        var exclude = NamesOf(episode.Offer.Excluded);
        object? pdrop = episode.Frequency == 1 ? null : Math.Round(1 - (1 / episode.Frequency), 12);
        foreach (var (number, step) in steps.Index())
        {
            object reward = double.IsNaN(step.Reward) ? RowParser.Unreported : step.Reward;
            object? probability = double.IsNaN(episode.Probabilities[number]) ? null : episode.Probabilities[number];
            var next = number + 1 < steps.Length ? steps[number + 1].State : episode.Trajectory.CutOffIn;
            WriteRow(
            [
                episode.Id, (double)number, problem.States[step.State], problem.Actions[step.Action], reward, probability,
                .. features,
                time, episode.GotBaseline, next is { } state ? problem.States[state] : null, offer, exclude, pdrop,
            ]);
        }
    }

    /// <summary>Writes a row whose cells are each a string, a double, a bool, a list of strings or null.</summary>
    protected abstract void WriteRow(IReadOnlyList<object?> cells);

    private static object? CellOf(Context context, Feature feature) => feature.Kind switch
    {
        FeatureKind.Number => context.Number(feature),
        FeatureKind.Category => context.Category(feature),
        _ => context.Tags(feature) is { Count: > 0 } tags ? tags : null,
    };

    /// <summary>A feature that could be mistaken for a role, such as a customer's <c>state</c>, is set apart.</summary>
    private static string ColumnOf(string feature) =>
        CellText.Key(feature) is var key && (MainRoles.Any(role => CellText.Key(role) == key) ||
            feature.StartsWith(LogColumns.ContextPrefix, StringComparison.Ordinal))
            ? LogColumns.ContextPrefix + feature
            : feature;

    private string[]? NamesOf(int[]? actions) =>
        actions is [_, ..] ? Array.ConvertAll(actions, action => problem.Actions[action]) : null;

    private sealed class CsvWriter(Problem problem, IBufferWriter<byte> output) : LogWriter(problem, output)
    {
        protected override void WriteRow(IReadOnlyList<object?> cells)
        {
            var texts = cells.Select(cell => cell switch
            {
                string text => CellText.ToCell(text),
                bool flag => flag ? "true" : "false",
                IReadOnlyList<string> list => CellText.ToCell(FlatValue.ListText(list)),
                _ => Convert.ToString(cell, CultureInfo.InvariantCulture),
            });
            Encoding.UTF8.GetBytes(string.Join(',', texts) + "\r\n", Output);
        }
    }

    private sealed class JsonLinesWriter(Problem problem, IBufferWriter<byte> output) : LogWriter(problem, output)
    {
        protected override void WriteRow(IReadOnlyList<object?> cells)
        {
            using (var json = new Utf8JsonWriter(Output))
            {
                json.WriteStartObject();
                foreach (var (column, cell) in Columns.Zip(cells))
                {
                    json.WritePropertyName(column);
                    WriteCell(json, cell);
                }

                json.WriteEndObject();
            }

            Output.Write("\n"u8);
        }

        private static void WriteCell(Utf8JsonWriter json, object? cell)
        {
            switch (cell)
            {
                case double number:
                    json.WriteNumberValue(number);
                    break;
                case bool flag:
                    json.WriteBooleanValue(flag);
                    break;
                case IReadOnlyList<string> list:
                    json.WriteRawValue(FlatValue.ListText(list), skipInputValidation: true);
                    break;
                default:
                    json.WriteStringValue((string?)cell);
                    break;
            }
        }
    }
}
