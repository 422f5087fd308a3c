namespace Lolipop.Logs.Tables;

/// <summary>One row of a table.</summary>
/// <param name="Line">Where it starts in the file, counting from 1.</param>
/// <param name="Cells">Its cells in the order of the table's columns. An empty cell is null.</param>
/// <param name="Fault">Why the row can't be read, if it can't. It then has no cells.</param>
internal readonly record struct TableRow(long Line, string?[] Cells, string? Fault = null)
{
    /// <summary>Which of its line's stages it is, from 0, when a line holds a whole episode.</summary>
    public int? Stage { get; init; }

    /// <summary>The actions of its line's earlier stages, where its state would otherwise forget them.</summary>
    public string? History { get; init; }

    /// <summary>The cell in a column, or null when it is empty or there is no such column.</summary>
    public string? this[int column] => (uint)column < Cells.Length ? Cells[column] : null;

    public static TableRow Faulty(long line, string fault) => new(line, [], fault);

    public bool IsEmptyIn(int[] columns)
    {
        foreach (var column in columns)
        {
            if (this[column] is not null)
            {
                return false;
            }
        }

        return true;
    }
}
