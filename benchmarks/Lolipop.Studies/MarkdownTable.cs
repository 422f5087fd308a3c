namespace Lolipop.Studies;

/// <summary>Prints a table row by row, so that a long study shows its progress.</summary>
internal static class MarkdownTable
{
    public static void Header(params IReadOnlyList<string> columns)
    {
        Console.WriteLine();
        Row(columns);
        Console.WriteLine(string.Concat(Enumerable.Repeat("|---", columns.Count)) + "|");
    }

    public static void Row(params IEnumerable<string> cells) => Console.WriteLine($"| {string.Join(" | ", cells)} |");
}
