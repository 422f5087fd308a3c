using System.Text.Json;
using Lolipop.Client;
using Spectre.Console;

namespace Lolipop.Cli.Shell;

/// <summary>How values that several commands show are written for a person.</summary>
internal static class Views
{
    /// <summary>Three decimals, or three significant digits for a small value such as a click rate.</summary>
    public static string Number(double? value) => value switch
    {
        null => "-",
        0 or >= 0.1 or <= -0.1 => $"{value:0.000}",
        > -1e-9 and < 1e-9 => "0.000",
        { } small => $"{Math.Round(small, 2 - (int)Math.Floor(Math.Log10(Math.Abs(small)))):0.###########}",
    };

    public static string Interval(double value, double low, double high) =>
        $"{Number(value)} (95% interval {Number(low)} to {Number(high)})";

    /// <summary>An enum's value as the HTTP API spells it.</summary>
    public static string Word(Enum value) => JsonNamingPolicy.CamelCase.ConvertName(value.ToString());

    public static string Time(DateTimeOffset time) => $"{time.UtcDateTime:yyyy-MM-dd HH:mm:ss} UTC";

    public static string Counts(EpisodeCounts episodes) =>
        $"{episodes.Completed:N0} completed, {episodes.Open:N0} open, {episodes.Expired:N0} expired, "
        + $"{episodes.Skipped:N0} skipped, {episodes.Imported:N0} imported";

    /// <summary>Prints labelled values, leaving out those that are null.</summary>
    public static void WriteFacts(this Terminal terminal, params (string Label, string? Value)[] facts)
    {
        var shown = facts.Where(fact => fact.Value is not null).ToList();
        var width = shown.Max(fact => fact.Label.Length);
        shown.ForEach(fact => terminal.WriteLine($"{fact.Label.PadRight(width)}  {fact.Value}"));
    }

    /// <summary>Prints a table, or a note when there is nothing to put in it.</summary>
    public static void WriteList<T>(
        this Terminal terminal, IReadOnlyList<T> items, string none, string[] headers, Func<T, string[]> row)
    {
        if (items.Count == 0)
        {
            terminal.Note(none);
            return;
        }

        terminal.Write(items.Aggregate(Tables.Create(headers), (table, item) => table.AddText(row(item))));
    }

    /// <summary>A policy from the server, with a row for each state and a column for each step.</summary>
    public static Table ToTable(this Policy policy)
    {
        var steps = Enumerable.Range(0, policy.Json.GetArrayLength()).ToList();
        var table = Tables.Create(["State", .. steps.Select(step => $"Step {step}")]);
        foreach (var state in policy.Cells().GroupBy(cell => cell.State))
        {
            var choices = state.ToDictionary(cell => cell.Step, cell => cell.Choice);
            table.AddText([state.Key, .. steps.Select(step => choices.GetValueOrDefault(step, "-"))]);
        }

        return table;
    }

    public static IEnumerable<(int Step, string State, string Choice)> Cells(this Policy policy) =>
        policy.Json.EnumerateArray()
            .SelectMany((layer, step) => layer.EnumerateObject().Select(cell => (step, cell.Name, Choice(cell.Value))));

    private static string Choice(JsonElement choice)
    {
        if (choice.ValueKind == JsonValueKind.String)
        {
            return choice.GetString()!;
        }

        var actions = choice.EnumerateObject().Where(action => action.Value.GetDouble() > 0).ToList();
        return actions is [var only] ? only.Name : string.Join(", ", actions.Select(a => $"{a.Name} {a.Value.GetDouble():0.#%}"));
    }
}
