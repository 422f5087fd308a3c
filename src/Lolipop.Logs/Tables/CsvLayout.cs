using System.Text;
using Lolipop.Core.Input;
using Lolipop.Logs.Text;

namespace Lolipop.Logs.Tables;

/// <summary>How a CSV file is laid out, as its first rows show.</summary>
internal sealed record CsvLayout(char Separator, TableRow Header, NumberReader Numbers)
{
    private const int SampleRows = 1000;

    /// <summary>The comma is last, so that it loses ties: it also turns up in text and in numbers.</summary>
    private static readonly (string Name, char Mark)[] Separators =
        [("tab", '\t'), ("semicolon", ';'), ("pipe", '|'), ("comma", ',')];

    public static CsvLayout Recognise(string preview, TableOptions options)
    {
        var known = options.KnownColumn is null ? null : CellText.Key(options.KnownColumn);
        bool NamesKnownColumn(TableRow row) =>
            row.Cells.Length > 1 && row.Cells.Any(cell => cell is not null && CellText.Key(cell) == known);

        var samples = Candidates(options.Separator).Select(mark => (Mark: mark, Rows: Sample(preview, mark))).ToList();
        var (separator, rows) = samples
            .Select(sample => (sample.Mark, Rows: sample.Rows.FindAll(row => row.Fault is null)))
            .MaxBy(sample => (sample.Rows.Any(NamesKnownColumn), CommonestWidth(sample.Rows).Rows));
        var width = CommonestWidth(rows).Width;
        var firstWithColumns = width == 0 ? long.MaxValue : rows.First(row => row.Cells.Length > 1).Line;
        if (samples.SelectMany(sample => sample.Rows).Any(row => row.Fault == CsvRecords.TooWide && row.Line < firstWithColumns))
        {
            throw TableReader.Invalid($"The file has over {TableReader.MaxColumns} columns. Remove those that aren't needed.");
        }

        if (width == 0)
        {
            throw TableReader.Invalid(
                $"No columns were found in {Wording.Quote(preview.TrimStart())}. Separate them with commas, semicolons, "
                + "tabs or pipes.");
        }

        // Rows of data may hold the known name as a value, so the header can't be lower than the first full row but one.
        var firstFull = Math.Max(0, rows.FindIndex(row => NamesEveryColumn(row, rows, width)));
        var named = rows.Take(firstFull + 2).Where(NamesKnownColumn).OrderBy(row => row.Cells.Length != width).ToList();
        var header = named.Count > 0 ? named[0] : rows[firstFull];
        var cells = rows.Where(row => row.Line > header.Line).SelectMany(row => row.Cells);
        return new CsvLayout(separator, header, NumberReader.For(options.Decimal, cells));
    }

    private static IEnumerable<char> Candidates(string? wanted)
    {
        var marks = Separators.Where(s => wanted is null || wanted == s.Name || wanted == s.Mark.ToString()).Select(s => s.Mark);
        return marks.Any()
            ? marks
            : throw TableReader.Invalid($"separator is {Wording.Quote(wanted!)}. Use comma, semicolon, tab or pipe.");
    }

    private static List<TableRow> Sample(string preview, char separator)
    {
        using var text = new DecodedText(new MemoryStream(Encoding.UTF8.GetBytes(preview)), Encoding.UTF8);
        return [.. new CsvRecords(text, separator).Read().Take(SampleRows)];
    }

    private static (int Rows, int Width) CommonestWidth(List<TableRow> rows) =>
        rows.Where(row => row.Cells.Length > 1).CountBy(row => row.Cells.Length)
            .Select(w => (w.Value, w.Key)).DefaultIfEmpty().Max();

    /// <summary>
    /// A title leaves most columns blank. A header may leave the first, as pandas and R do for their row numbers.
    /// </summary>
    private static bool NamesEveryColumn(TableRow row, List<TableRow> rows, int width) =>
        row.Cells.Length >= width && Enumerable.Range(1, row.Cells.Length - 1)
            .All(column => row[column] is not null || rows.All(other => other[column] is null));
}
