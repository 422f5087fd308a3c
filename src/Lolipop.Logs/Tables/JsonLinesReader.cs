using System.Text.Json;
using System.Text.RegularExpressions;
using Lolipop.Core.Input;
using Lolipop.Logs.Text;

namespace Lolipop.Logs.Tables;

/// <summary>
/// Reads one JSON object a line. The members of nested objects are columns with names like <c>context.plan</c>.
/// </summary>
internal partial class JsonLinesReader(DecodedText text, TableOptions options) : TableReader(text)
{
    private readonly List<string> _columns = [];
    private readonly Dictionary<string, int> _positions = [];
    private readonly List<string?> _cells = [];

    public override IReadOnlyList<string> Columns => _columns;

    public override NumberReader Numbers { get; } = NumberReader.For(options.Decimal ?? "point", []);

    public override IEnumerable<TableRow> ReadRows()
    {
        while (Text.ReadLine() is { } line)
        {
            if (!string.IsNullOrWhiteSpace(line) && Parse(line) is { } row)
            {
                yield return row;
            }
        }
    }

    /// <summary>Sets the row's cells from a line's object, or returns false to skip the line.</summary>
    /// <exception cref="FormatException">The object isn't a row, for the reason in the message.</exception>
    protected virtual bool Read(JsonElement record)
    {
        SetAll("", record);
        return true;
    }

    protected void Set(string column, string? cell)
    {
        if (!_positions.TryGetValue(column, out var position))
        {
            if (_columns.Count == MaxColumns || column.Length > MaxColumns)
            {
                throw Invalid($"Line {Text.Line} brings too many or too long names. A file has at most {MaxColumns} columns.");
            }

            _positions[column] = position = _columns.Count;
            _columns.Add(column);
        }

        _cells.AddRange(Enumerable.Repeat<string?>(null, Math.Max(0, position + 1 - _cells.Count)));
        _cells[position] = _cells[position] is null || _cells[position] == cell
            ? cell
            : throw new FormatException($"it gives {Wording.Quote(column)} twice, with different values.");
    }

    protected static string? Cell(JsonElement value) => value.ValueKind switch
    {
        JsonValueKind.Null or JsonValueKind.Undefined => null,
        JsonValueKind.String => value.GetString(),
        _ => CellText.WithoutZeroFraction(value.GetRawText()),
    };

    /// <summary>Python writes a missing value as a bare NaN, which isn't JSON.</summary>
    private static string WithoutNaN(string line) => line.Contains("NaN", StringComparison.Ordinal)
        ? TextOrNaN().Replace(line, match => match.Value == "NaN" ? "null" : match.Value)
        : line;

    [GeneratedRegex("""
        "(?>[^"\\]+|\\.?)*"?|NaN
        """)]
    private static partial Regex TextOrNaN();

    private void SetAll(string prefix, JsonElement record)
    {
        foreach (var member in record.EnumerateObject())
        {
            if (member.Value.ValueKind == JsonValueKind.Object)
            {
                SetAll($"{prefix}{member.Name}.", member.Value);
            }
            else
            {
                Set(prefix + member.Name, Cell(member.Value));
            }
        }
    }

    private TableRow? Parse(string line)
    {
        _cells.Clear();
        try
        {
            using var document = JsonDocument.Parse(WithoutNaN(line), new() { AllowTrailingCommas = true });
            if (document.RootElement.ValueKind != JsonValueKind.Object)
            {
                return TableRow.Faulty(Text.Line, $"it is {Wording.Quote(line)}, not a JSON object.");
            }

            if (Read(document.RootElement))
            {
                return new TableRow(Text.Line, [.. _cells]);
            }

            SkippedRows++;
            return null;
        }
        catch (JsonException error)
        {
            return TableRow.Faulty(Text.Line, $"it isn't one whole JSON object. {TextFile.Reason(error)}");
        }
        catch (Exception error) when (error is FormatException or InvalidOperationException)
        {
            // The second is how System.Text.Json refuses half of a surrogate pair.
            return TableRow.Faulty(Text.Line, error.Message);
        }
    }
}
