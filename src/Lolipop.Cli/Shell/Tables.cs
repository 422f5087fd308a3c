using Spectre.Console;

namespace Lolipop.Cli.Shell;

/// <summary>Tables in the tool's one style. Cells are text, never markup.</summary>
internal static class Tables
{
    public static Table Create(params string[] headers)
    {
        var table = new Table().Border(TableBorder.Simple).BorderColor(Color.Grey);
        foreach (var header in headers)
        {
            table.AddColumn(new TableColumn(new Text(Terminal.Printable(header), new Style(decoration: Decoration.Bold))));
        }

        return table;
    }

    public static Table AddText(this Table table, params IEnumerable<string> cells) =>
        table.AddRow(cells.Select(cell => new Text(Terminal.Printable(cell))));
}
