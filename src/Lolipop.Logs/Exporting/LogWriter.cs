using System.Buffers;
using System.Globalization;
using System.Text;
using System.Text.Json;
using Lolipop.Core.Evaluation;
using Lolipop.Core.Problems;
using Lolipop.Logs.Importing;
using Lolipop.Logs.Tables;

namespace Lolipop.Logs.Exporting;

/// <summary>Writes episodes, one row a step, in a form that an import reads back exactly.</summary>
internal abstract class LogWriter(Problem problem, IBufferWriter<byte> output)
{
    protected IBufferWriter<byte> Output => output;

    protected string[] Columns { get; } = [.. LogOptions.RoleNames, .. problem.FeatureNames.Select(ColumnOf)];

    public static LogWriter Csv(Problem problem, IBufferWriter<byte> output)
    {
        var writer = new CsvWriter(problem, output);
        writer.WriteRow(writer.Columns);
        return writer;
    }

    public static LogWriter JsonLines(Problem problem, IBufferWriter<byte> output) => new JsonLinesWriter(problem, output);

    public void Write(LoggedEpisode episode)
    {
        var context = episode.Trajectory.Context;
        var features = problem.Features.Select(feature => (object?)context.Number(feature) ?? context.Category(feature)).ToList();
        foreach (var (number, step) in episode.Trajectory.Steps.Index())
        {
            object reward = double.IsNaN(step.Reward) ? RowParser.Unreported : step.Reward;
            object? probability = double.IsNaN(episode.Probabilities[number]) ? null : episode.Probabilities[number];
            WriteRow([episode.Id, (double)number, problem.States[step.State], problem.Actions[step.Action], reward,
                probability, .. features]);
        }
    }

    /// <summary>Writes a row whose cells are each a string, a double or null.</summary>
    protected abstract void WriteRow(IReadOnlyList<object?> cells);

    /// <summary>A feature that could be mistaken for a role, such as a customer's <c>state</c>, is set apart.</summary>
    private static string ColumnOf(string feature) =>
        CellText.Key(feature) is var key && (LogOptions.RoleNames.Any(role => CellText.Key(role) == key) ||
            feature.StartsWith(LogColumns.ContextPrefix, StringComparison.Ordinal))
            ? LogColumns.ContextPrefix + feature
            : feature;

    private sealed class CsvWriter(Problem problem, IBufferWriter<byte> output) : LogWriter(problem, output)
    {
        protected override void WriteRow(IReadOnlyList<object?> cells)
        {
            var texts = cells.Select(
                cell => cell is string text ? CellText.ToCell(text) : Convert.ToString(cell, CultureInfo.InvariantCulture));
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
                    if (cell is double number)
                    {
                        json.WriteNumber(column, number);
                    }
                    else
                    {
                        json.WriteString(column, (string?)cell);
                    }
                }

                json.WriteEndObject();
            }

            Output.Write("\n"u8);
        }
    }
}
