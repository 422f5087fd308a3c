using System.Globalization;
using System.Text.Json;
using Lolipop.Core.Input;
using Lolipop.Logs.Text;

namespace Lolipop.Logs.Tables;

/// <summary>
/// Reads the DSJSON logs of Vowpal Wabbit and Azure Personalizer as one-step episodes, with the columns <c>episode</c>,
/// <c>action</c>, <c>reward</c>, <c>probability</c> and <c>context.NAME</c> for each shared feature.
/// </summary>
internal sealed class DecisionLogReader(DecodedText text) : JsonLinesReader(text, new TableOptions())
{
    public static bool Recognises(string preview) =>
        preview.Contains("\"_label_cost\"", StringComparison.OrdinalIgnoreCase) ||
        (preview.Contains("\"_multi\"", StringComparison.Ordinal) && preview.Contains("\"c\"", StringComparison.Ordinal));

    protected override bool Read(JsonElement record)
    {
        var context = Member(record, "c");
        if (Member(context, "_slots").ValueKind == JsonValueKind.Array)
        {
            throw new FormatException("it is a multi-slot decision. Only decisions that choose one action can be imported.");
        }

        // What is left out: checkpoints, rewards that joined no decision, and decisions that were never shown or rewarded.
        var cost = Number(record, "_label_cost");
        if (cost is null || Member(record, "_skipLearn").ValueKind == JsonValueKind.True)
        {
            return false;
        }

        var probability = Number(record, "_label_probability") ?? Number(Item(Member(record, "p"), 0), null);
        Set("episode", Cell(Member(record, "EventId")));
        Set("action", ChosenAction(record, Member(context, "_multi")));
        Set("reward", (0 - cost.Value).ToString(CultureInfo.InvariantCulture));
        Set("probability", probability?.ToString(CultureInfo.InvariantCulture));
        SetFeatures("context", context);
        return true;
    }

    /// <summary><c>_labelIndex</c> counts from 0; <c>_label_Action</c> and the ranking <c>a</c> count from 1.</summary>
    private static string ChosenAction(JsonElement record, JsonElement actions)
    {
        var index = Number(record, "_labelIndex")
            ?? (Number(record, "_label_Action") ?? Number(Item(Member(record, "a"), 0), null)) - 1;
        if (index is not (>= 0 and < int.MaxValue) || !double.IsInteger(index.Value))
        {
            throw new FormatException("it doesn't say which action was chosen. It needs _labelIndex, _label_Action or a.");
        }

        var action = Item(actions, (int)index);
        if (actions.ValueKind == JsonValueKind.Array && action.ValueKind != JsonValueKind.Object)
        {
            throw new FormatException($"it chose action {(int)index + 1}, but c._multi doesn't describe that one.");
        }

        // Positions can change from one decision to the next, so an action with no id is known by its features.
        var features = string.Join(' ', Features("", action).Select(feature => $"{feature.Name[1..]}={feature.Cell}"));
        return Cell(Member(action, "_tag")) ?? Cell(Member(Member(action, "i"), "id"))
            ?? (features.Length > 0 ? features : ((int)index + 1).ToString(CultureInfo.InvariantCulture));
    }

    private void SetFeatures(string prefix, JsonElement context)
    {
        foreach (var (name, cell) in Features(prefix, context).DistinctBy(feature => feature.Name))
        {
            Set(name, cell);
        }
    }

    /// <summary>
    /// Objects are namespaces, names that start with an underscore aren't features, and "a=b": 1 means that a is b.
    /// </summary>
    private static IEnumerable<(string Name, string? Cell)> Features(string name, JsonElement value) => value.ValueKind switch
    {
        JsonValueKind.Undefined or JsonValueKind.Null => [],
        JsonValueKind.Object => value.EnumerateObject().Where(member => !member.Name.StartsWith('_')).SelectMany(member =>
            member.Name.Split('=', 2) is [var key, var category] && Cell(member.Value) is "1" or "true"
                ? [($"{name}.{key}", category)]
                : Features($"{name}.{member.Name}", member.Value)),
        JsonValueKind.Array => value.EnumerateArray().SelectMany((item, index) =>
            Features(item.ValueKind == JsonValueKind.Object ? name : $"{name}.{index}", item)),
        _ => name.Length > 0 ? [(name, Cell(value))] : [],
    };

    private static JsonElement Member(JsonElement parent, string name) => parent.ValueKind == JsonValueKind.Object
        ? parent.EnumerateObject().FirstOrDefault(member => member.Name.Equals(name, StringComparison.OrdinalIgnoreCase)).Value
        : default;

    private static JsonElement Item(JsonElement list, int index) =>
        list.ValueKind == JsonValueKind.Array && index < list.GetArrayLength() ? list[index] : default;

    private static double? Number(JsonElement parent, string? name) => (name is null ? parent : Member(parent, name)) switch
    {
        { ValueKind: JsonValueKind.Undefined or JsonValueKind.Null } => null,
        { ValueKind: JsonValueKind.Number } value => value.GetDouble(),
        var other =>
            throw new FormatException($"{name ?? "an item of a or p"} is {Wording.Quote(other.GetRawText())}, not a number."),
    };
}
