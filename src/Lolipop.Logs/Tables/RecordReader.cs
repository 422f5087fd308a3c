using Lolipop.Core.Input;

namespace Lolipop.Logs.Tables;

/// <summary>A table whose rows name their own cells, so that any row may bring a new column.</summary>
internal abstract class RecordReader(TableOptions options) : TableReader
{
    /// <summary>How many rows are read ahead, so that the columns are mostly known before the first is asked for.</summary>
    private const int RowsAhead = 100;

    private readonly List<string> _columns = [];
    private readonly Dictionary<string, int> _positions = [];
    private readonly List<string?> _cells = [];
    private readonly Queue<TableRow> _ahead = [];
    private IEnumerator<TableRow>? _rows;

    public override IReadOnlyList<string> Columns => _columns;

    public override NumberReader Numbers { get; } = NumberReader.For(options.Decimal ?? "point", []);

    public override bool HasLists => true;

    public RecordReader ReadAhead()
    {
        _rows = ReadRecords().GetEnumerator();
        while (_ahead.Count < RowsAhead && _rows.MoveNext())
        {
            _ahead.Enqueue(_rows.Current);
        }

        return this;
    }

    public override IEnumerable<TableRow> ReadRows()
    {
        while (_ahead.TryDequeue(out var row))
        {
            yield return row;
        }

        while (_rows!.MoveNext())
        {
            yield return _rows.Current;
        }
    }

    public override void Dispose() => _rows?.Dispose();

    protected abstract IEnumerable<TableRow> ReadRecords();

    /// <summary>Sets a cell of the row that is being read. An empty one is null.</summary>
    protected void Set(string column, string? cell)
    {
        if (!_positions.TryGetValue(column, out var position))
        {
            if (_columns.Count == MaxColumns || column.Length > MaxColumns)
            {
                throw Invalid($"The file has too many or too long names. It may have {MaxColumns} columns at most.");
            }

            position = _columns.Count;
            _positions[column] = position;
            _columns.Add(column);
        }

        _cells.AddRange(Enumerable.Repeat<string?>(null, Math.Max(0, position + 1 - _cells.Count)));
        _cells[position] = cell is "" ? null : cell;
    }

    protected void Set(FlatJson values)
    {
        foreach (var (name, value) in values.Values)
        {
            Set(name, value.Text);
        }
    }

    /// <summary>The row that has been set. The next one begins empty.</summary>
    protected TableRow TakeRow(long line)
    {
        var row = new TableRow(line, [.. _cells]);
        _cells.Clear();
        return row;
    }
}
