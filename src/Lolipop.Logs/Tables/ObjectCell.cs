using System.Text.Json;
using Lolipop.Core.Input;

namespace Lolipop.Logs.Tables;

/// <summary>A cell that holds a JSON object, as a warehouse exports one. Its members are columns too.</summary>
internal static class ObjectCell
{
    /// <summary>The object's values under names like <c>column.member</c>. There are none for any other cell.</summary>
    public static IEnumerable<(string Name, string? Cell)> Members(string column, string? cell)
    {
        if (cell is not ['{', .., '}'] || column.Length == 0)
        {
            return [];
        }

        try
        {
            using var document = JsonDocument.Parse(cell);
            var values = new FlatJson(TableReader.MaxColumns);
            values.Add(column, document.RootElement);
            return values.Values.Select(value => (value.Key, value.Value.Text is { Length: > 0 } text ? text : null));
        }
        catch (Exception error) when (error is JsonException or InvalidInputException or ArgumentException)
        {
            return [];
        }
    }
}
