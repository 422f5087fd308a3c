using Lolipop.Core.Input;

namespace Lolipop.Logs.Tables;

/// <summary>A whole classification table in memory: typed feature columns and a label for each row.</summary>
internal sealed record LabelledTable(IReadOnlyList<FeatureColumn> Features, IReadOnlyList<string> Labels)
{
    /// <summary>Reads a table. Every column that has a name and a value is a feature, but for the label.</summary>
    public static LabelledTable Read(Stream stream, string label, TableOptions options)
    {
        using var table = TableReader.Open(stream, options with { KnownColumn = label });
        var rows = table.ReadRows()
            .Select(row => row.Fault is null ? row : throw TableReader.Invalid($"Line {row.Line}: {row.Fault}")).ToList();
        var labelColumn = table.Find(label);
        if (labelColumn < 0)
        {
            throw TableReader.Invalid(table.NoColumn(label));
        }

        if (rows.Count == 0)
        {
            throw TableReader.Invalid("The file has a header but no rows.");
        }

        var features = table.Columns.Index()
            .Where(column => column.Item.Length > 0 && table.Find(column.Item) != labelColumn)
            .Select(column => Typed(column.Item, column.Index, rows, table.Numbers));
        return new([.. features.OfType<FeatureColumn>()], ReadLabels(label, labelColumn, rows, table.Numbers));
    }

    private static FeatureColumn? Typed(string name, int column, List<TableRow> rows, NumberReader numbers)
    {
        var profile = new ColumnProfile(name, numbers);
        rows.ForEach(row => profile.Add(row.Line, row[column]));
        return profile switch
        {
            { Filled: 0 } => null,
            { Doubt: { } doubt } => throw TableReader.Invalid($"{doubt} Correct the cell, or leave it empty."),
            { IsNumeric: false } => new(name, IsNumeric: false, [.. rows.Select(row => row[column])]),
            _ => new(name, IsNumeric: true, [.. rows.Select(row => numbers.Canonical(row[column]))]),
        };
    }

    /// <summary>Labels that differ only in spelling would be played as separate actions, so the user is asked.</summary>
    private static string[] ReadLabels(string name, int column, List<TableRow> rows, NumberReader numbers)
    {
        string? Plain(string? cell) =>
            cell is not null && numbers.TryReadPlain(cell, out _) ? numbers.Canonical(cell) : cell?.Trim();

        var labels = rows.Select(row => Plain(row[column])
            ?? throw TableReader.Invalid(
                $"Line {row.Line}: {Wording.Quote(name)} is empty. Fill it in, or remove the row.")).ToArray();
        foreach (var spellings in labels.CountBy(label => label).GroupBy(label => CellText.Spelling(label.Key)))
        {
            if (spellings.OrderBy(label => label.Value).ToList() is [{ Value: 1 } stray, .., { Value: > 4 } usual])
            {
                var line = rows[Array.IndexOf(labels, stray.Key)].Line;
                throw TableReader.Invalid(
                    $"Line {line}: {Wording.Quote(name)} is {Wording.Quote(stray.Key)} here and {Wording.Quote(usual.Key)} "
                    + "elsewhere. Spell them alike, or give them clearly different names.");
            }
        }

        return labels;
    }
}

/// <summary>A feature's value in each row: null when missing, and in invariant form when the feature is numeric.</summary>
internal sealed record FeatureColumn(string Name, bool IsNumeric, IReadOnlyList<string?> Cells);
