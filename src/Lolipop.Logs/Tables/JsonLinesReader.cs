using System.Text.Json;
using System.Text.RegularExpressions;
using Lolipop.Core.Input;
using Lolipop.Logs.Text;

namespace Lolipop.Logs.Tables;

/// <summary>
/// Reads one JSON object a line. The members of nested objects are columns with names like <c>context.plan</c>.
/// </summary>
internal partial class JsonLinesReader(DecodedText text, TableOptions options) : RecordReader(options)
{
    public override void Dispose()
    {
        base.Dispose();
        text.Dispose();
    }

    protected static JsonDocument ParseLine(string line) =>
        JsonDocument.Parse(WithoutNaN(line), new() { AllowTrailingCommas = true });

    protected override IEnumerable<TableRow> ReadRecords()
    {
        while (text.ReadLine() is { } line)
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
        var values = new FlatJson(MaxColumns);
        values.Add("", record);
        Set(values);
        return true;
    }

    /// <summary>Python writes a missing value as a bare NaN, which isn't JSON.</summary>
    private static string WithoutNaN(string line) => line.Contains("NaN", StringComparison.Ordinal)
        ? TextOrNaN().Replace(line, match => match.Value == "NaN" ? "null" : match.Value)
        : line;

    [GeneratedRegex("""
        "(?>[^"\\]+|\\.?)*"?|NaN
        """)]
    private static partial Regex TextOrNaN();

    private TableRow? Parse(string line)
    {
        try
        {
            using var document = ParseLine(line);
            if (document.RootElement.ValueKind != JsonValueKind.Object)
            {
                return Faulty($"it is {Wording.Quote(line)}, not a JSON object.");
            }

            if (Read(document.RootElement))
            {
                return TakeRow(text.Line);
            }

            SkippedRows++;
            return null;
        }
        catch (JsonException error)
        {
            return Faulty($"it isn't one whole JSON object. {TextFile.Reason(error)}");
        }
        catch (Exception error) when (error is FormatException or InvalidOperationException or InvalidInputException)
        {
            // The second is how System.Text.Json refuses half of a surrogate pair.
            return Faulty(error.Message);
        }
    }

    private TableRow Faulty(string fault) => TableRow.Faulty(TakeRow(text.Line).Line, fault);
}
