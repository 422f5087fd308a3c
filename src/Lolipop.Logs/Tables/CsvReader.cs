using Lolipop.Core.Input;
using Lolipop.Logs.Text;

namespace Lolipop.Logs.Tables;

/// <summary>Reads the rows below a CSV file's header.</summary>
internal sealed class CsvReader(DecodedText text, CsvLayout layout) : TableReader
{
    public override IReadOnlyList<string> Columns { get; } = [.. layout.Header.Cells.Select(name => name?.Trim() ?? "")];

    public override NumberReader Numbers => layout.Numbers;

    public override void Dispose() => text.Dispose();

    public override IEnumerable<TableRow> ReadRows()
    {
        var header = layout.Header;
        var width = Array.FindLastIndex(header.Cells, name => name is not null) + 1;
        foreach (var row in new CsvRecords(text, layout.Separator).Read())
        {
            // Files that were joined end to end repeat their header.
            if (row.Line <= header.Line || row.Cells.SequenceEqual(header.Cells))
            {
                continue;
            }

            var fits = row.Cells.Length >= width && Array.FindLastIndex(row.Cells, cell => cell is not null) < Columns.Count;
            yield return fits || row.Fault is not null ? row : TableRow.Faulty(
                row.Line,
                $"its width is {row.Cells.Length}, but the header on line {header.Line} has {width} cells. It starts with "
                + $"{Wording.Quote(row[0] ?? "")}. Correct or remove it, and put quotes around text that holds the separator.");
        }
    }
}
