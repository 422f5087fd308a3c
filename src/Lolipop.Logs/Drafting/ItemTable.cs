using System.Text.Json.Nodes;
using Lolipop.Core.Input;
using Lolipop.Core.Problems;
using Lolipop.Logs.Importing;
using Lolipop.Logs.Tables;

namespace Lolipop.Logs.Drafting;

/// <summary>Reads a table with a row of features for each action.</summary>
internal static class ItemTable
{
    /// <summary>A text that differs for more items than this, and for every one, is a title and tells nothing.</summary>
    private const int FewItems = 20;

    /// <summary>Adds what the table says of the log's actions to their <c>features</c>.</summary>
    public static void Read(
        Stream items,
        List<string> actions,
        LogOptions options,
        Dictionary<string, Dictionary<string, JsonNode>> features,
        List<string> notes)
    {
        using var table = TableReader.Open(items, options.Table with { Separator = null });
        var rows = table.ReadRows()
            .Select(row => row.Fault is null ? row : throw TableReader.Invalid($"Line {row.Line} of the items: {row.Fault}"))
            .ToList();
        var names = new NameReader(new Names("action", actions), table.Numbers);
        var key = KeyColumn(table, rows, names, options);
        var rowOfAction = new Dictionary<string, TableRow>();
        foreach (var row in rows)
        {
            if (row[key] is { } name && names.Find(name) is { } index && !rowOfAction.TryAdd(actions[index], row)
                && !row.Cells.SequenceEqual(rowOfAction[actions[index]].Cells))
            {
                throw TableReader.Invalid(
                    $"Lines {rowOfAction[actions[index]].Line} and {row.Line} of the items both describe {Wording.Quote(name)}. "
                    + "Remove one.");
            }
        }

        foreach (var (column, header) in table.Columns.Index().Where(column => column.Index != key && Names.IsValid(column.Item)))
        {
            var profile = new ColumnProfile(header, table.Numbers);
            rows.ForEach(row => profile.Add(row.Line, row[column]));
            if (Objection(profile) is { } objection)
            {
                notes.Add($"Left out the items' {Wording.Quote(header)}. {objection}");
                continue;
            }

            foreach (var (action, row) in rowOfAction)
            {
                features.TryAdd(action, []);
                foreach (var (name, value) in ValuesOf(row[column], profile, table.Numbers))
                {
                    features[action][name] = value;
                }
            }
        }

        if (rowOfAction.Count < Math.Max(actions.Count, rows.Count))
        {
            notes.Add($"The items describe {rowOfAction.Count} of the log's {actions.Count} actions, in {rows.Count} rows. "
                + "Add any item that the log lacks to actions and actionFeatures if it should be served.");
        }
    }

    /// <summary>
    /// The column that names the most of the log's actions. Among equals it is the one with the action's own name.
    /// </summary>
    private static int KeyColumn(TableReader table, List<TableRow> rows, NameReader names, LogOptions options)
    {
        int Named(int column) =>
            rows.Select(row => row[column] is { } cell ? names.Find(cell) : null).OfType<int>().Distinct().Count();

        var own = table.Find(options.ColumnOf(Role.Action));
        var key = own >= 0 && Named(own) > 0 ? own : Enumerable.Range(0, table.Columns.Count)
            .OrderByDescending(Named).ThenByDescending(column => ColumnKinds.HasNameOfId(table.Columns[column]))
            .ThenByDescending(column => table.Columns[column].Length > 0).FirstOrDefault();
        return Named(key) > 0
            ? key
            : throw TableReader.Invalid(
                "No column of the items holds the log's actions. Add one with each item's name as the log has it.");
    }

    private static string? Objection(ColumnProfile profile) => profile switch
    {
        { Filled: 0 } => "It is empty.",
        { Doubt: { } doubt } => doubt,
        { IsNumeric: false, Values.Count: > FewItems } when profile.Values.Values.All(count => count == 1) && !profile.HasLists =>
            "It differs for every item, like a title.",
        _ => null,
    };

    private static IEnumerable<(string Name, JsonNode Value)> ValuesOf(string? cell, ColumnProfile profile, NumberReader numbers)
    {
        if (cell is null)
        {
            return [];
        }

        if (profile.HasLists)
        {
            return from item in (ListCell.Parse(cell) ?? [cell]).Index()
                   let isNumber = numbers.TryReadPlain(item.Item, out _)
                   let name = isNumber ? $"{profile.Name}.{item.Index}" : $"{profile.Name}={item.Item}"
                   where Names.IsValid(name)
                   select (name, isNumber ? Number(item.Item) : true);
        }

        if (profile.IsNumeric && !ColumnKinds.HasNameOfId(profile.Name))
        {
            return NumberReader.IsMissing(cell) ? [] : [(profile.Name, Number(cell))];
        }

        var isFlag = profile.Values.Keys.All(value => bool.TryParse(value, out _));
        return [(profile.Name, isFlag ? (JsonNode)bool.Parse(cell) : cell)];

        JsonNode Number(string text) => numbers.TryRead(text, out var number) ? number : 0;
    }
}
