using System.Text.Json;
using System.Text.RegularExpressions;
using Lolipop.Core.Input;

namespace Lolipop.Logs.Tables;

/// <summary>A cell that holds several values.</summary>
internal static partial class ListCell
{
    /// <summary>
    /// The items of a list as JSON, Python or PostgreSQL writes it: <c>["a", "b"]</c>, <c>['a', 'b']</c> or <c>{a,b}</c>. It is
    /// null for any other cell.
    /// </summary>
    public static string[]? Parse(string? cell) => cell switch
    {
        ['[', .. var inside, ']'] => FromJson(cell) ?? (inside.TrimStart() is ['\'' or '"', ..] ? Split(inside) : null),
        ['{', .. var inside, '}'] when !inside.Contains(':', StringComparison.Ordinal) => Split(inside),
        _ => null,
    };

    /// <summary>
    /// The items of a cell that is known to be a list. In CSV, <c>a|b</c>, <c>a;b</c> and <c>a,b</c> are lists too.
    /// </summary>
    public static string[] Items(string cell, TableReader table) =>
        Parse(cell) ?? (table.HasLists ? [cell] : cell.Split(['|', ';', ','], StringSplitOptions.TrimEntries));

    private static string[]? FromJson(string cell)
    {
        try
        {
            using var list = JsonDocument.Parse(cell);
            return [.. list.RootElement.EnumerateArray().Select(item => FlatJson.AsText(new JsonField(item, "")))];
        }
        catch (Exception error) when (error is JsonException or InvalidInputException or ArgumentException)
        {
            return null;
        }
    }

    private static string[] Split(string inside) =>
        [.. Item().Matches(inside).Select(match => match.Groups["item"].Value.Trim())];

    [GeneratedRegex("""
        '(?<item>[^']*)'|"(?<item>[^"]*)"|(?<item>[^,'"\s][^,]*)
        """)]
    private static partial Regex Item();
}
