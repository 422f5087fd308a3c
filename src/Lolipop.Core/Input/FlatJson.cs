using System.Globalization;
using System.Text.Json;

namespace Lolipop.Core.Input;

/// <summary>
/// The values in nested JSON under names like <c>user.tier</c>. Starts and imports both read contexts through it, so that a
/// context means the same to each. The objects in a list share the list's name, and a name that recurs has a list of values.
/// </summary>
/// <param name="limit">The most names, and the most characters in one.</param>
/// <param name="isIndicator">Whether a member like <c>"plan=pro": 1</c>, given its full name, says that plan is pro.</param>
internal sealed class FlatJson(int limit, Func<string, bool>? isIndicator = null)
{
    private readonly OrderedDictionary<string, FlatValue> _values = [];

    public IReadOnlyDictionary<string, FlatValue> Values => _values;

    /// <summary>Which members to pass over, by their own name.</summary>
    public Func<string, bool>? Skips { get; init; }

    /// <summary>The text that a JSON scalar stands for. Null is the empty text, and 7.0 is "7".</summary>
    public static string AsText(JsonField field) => field.Kind switch
    {
        JsonValueKind.Null or JsonValueKind.Undefined => "",
        JsonValueKind.String => field.Text(),
        JsonValueKind.True => "true",
        JsonValueKind.False => "false",
        JsonValueKind.Number => NumberText(field.Value),
        _ => throw field.Mismatch("a number, a text, true, false or null"),
    };

    /// <summary>Adds a value under a name. With the empty name, an object's members keep their own.</summary>
    public void Add(string name, JsonElement value)
    {
        if (name.Length > limit)
        {
            throw TooMany();
        }

        if (value.ValueKind == JsonValueKind.Object)
        {
            AddMembers(name, value);
        }
        else if (value.ValueKind == JsonValueKind.Array)
        {
            AddItems(name, value);
        }
        else
        {
            Named(name).Add(AsText(new JsonField(value, name)));
        }
    }

    private static string NumberText(JsonElement number)
    {
        var raw = number.GetRawText();
        var isShortest = !raw.AsSpan().ContainsAny('e', 'E') && (raw[^1] != '0' || !raw.Contains('.', StringComparison.Ordinal));
        if (isShortest || !number.TryGetDecimal(out var exact))
        {
            return raw == "-0" ? "0" : raw;
        }

        // A decimal would round 1e-30 to nothing.
        var text = exact.ToString("0.############################", CultureInfo.InvariantCulture);
        return double.Parse(text, CultureInfo.InvariantCulture) == number.GetDouble() ? text : raw;
    }

    private void AddMembers(string name, JsonElement value)
    {
        var field = new JsonField(value, name);
        var prefix = name.Length == 0 ? "" : name + ".";
        foreach (var member in value.EnumerateObject())
        {
            var key = field.NameOf(member);
            if (Skips?.Invoke(key) == true)
            {
                continue;
            }

            if (key.IndexOf('=', StringComparison.Ordinal) is var at and > 0
                && IsOne(member.Value) && isIndicator?.Invoke(prefix + key) == true)
            {
                Named(prefix + key[..at]).Add(key[(at + 1)..]);
            }
            else
            {
                Add(prefix + key, member.Value);
            }
        }
    }

    private static bool IsOne(JsonElement value) => value.ValueKind switch
    {
        JsonValueKind.True => true,
        JsonValueKind.Number => value.TryGetDouble(out var number) && number == 1,
        JsonValueKind.String => value.ValueEquals("1") || value.ValueEquals("true"),
        _ => false,
    };

    private void AddItems(string name, JsonElement list)
    {
        foreach (var item in list.EnumerateArray())
        {
            Add(name, item);
            if (item.ValueKind is not (JsonValueKind.Object or JsonValueKind.Array))
            {
                _values[name].IsList = true;
            }
        }
    }

    private FlatValue Named(string name)
    {
        if (!_values.TryGetValue(name, out var value))
        {
            value = _values.Count < limit ? new FlatValue() : throw TooMany();
            _values.Add(name, value);
        }

        return value;
    }

    private InvalidInputException TooMany() => new(
        InvalidInputException.OverLimit,
        $"An object has too many or too long names. The limit is {limit} names of {limit} characters. Send fewer.");
}
