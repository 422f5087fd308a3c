using Lolipop.Core.Input;
using Lolipop.Logs.Text;

namespace Lolipop.Logs.Tables;

/// <summary>Reads the rows below a CSV file's header.</summary>
internal sealed class CsvReader(DecodedText text, CsvLayout layout) : TableReader
{
    private readonly List<string> _columns = [.. layout.Header.Cells.Select(name => name?.Trim() ?? "")];
    private readonly Dictionary<string, int> _members = [];

    public override IReadOnlyList<string> Columns => _columns;

    public override int WrittenColumns => layout.Header.Cells.Length;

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

            var fits = row.Cells.Length >= width && Array.FindLastIndex(row.Cells, cell => cell is not null) < WrittenColumns;
            yield return fits || row.Fault is not null ? WithMembers(row) : TableRow.Faulty(
                row.Line,
                $"its width is {row.Cells.Length}, but the header on line {header.Line} has {width} cells. It starts with "
                + $"{Wording.Quote(row[0] ?? "")}. Correct or remove it, and put quotes around text that holds the separator.");
        }
    }

    private TableRow WithMembers(TableRow row)
    {
        List<string?>? cells = null;
        for (var column = 0; column < row.Cells.Length; column++)
        {
            if (row[column] is not ['{', ..] cell)
            {
                continue;
            }

            foreach (var (name, value) in ObjectCell.Members(_columns[column], cell))
            {
                if (PositionOf(name) is { } position)
                {
                    cells ??= [.. row.Cells];
                    cells.AddRange(Enumerable.Repeat<string?>(null, Math.Max(0, position + 1 - cells.Count)));
                    cells[position] = value;
                }
            }
        }

        return cells is null ? row : row with { Cells = [.. cells] };
    }

    /// <summary>A member's column, which is added unless the header has its name or the table is full.</summary>
    private int? PositionOf(string member)
    {
        if (!_members.ContainsKey(member) && _columns.Count < MaxColumns && !IsUnclear(member) && Find(member) < 0)
        {
            _members.Add(member, _columns.Count);
            _columns.Add(member);
        }

        return _members.TryGetValue(member, out var position) ? position : null;
    }
}
