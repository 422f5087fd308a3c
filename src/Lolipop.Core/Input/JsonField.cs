using System.Text.Json;
using System.Xml;

namespace Lolipop.Core.Input;

/// <summary>A place in a JSON document that knows its path, so that every refusal names it. Null counts as absent.</summary>
internal readonly struct JsonField(JsonElement value, string path)
{
    public JsonElement Value => value;

    public string Path => path;

    public JsonValueKind Kind => value.ValueKind;

    public bool IsPresent => Kind is not (JsonValueKind.Undefined or JsonValueKind.Null);

    /// <summary>A member of this object, which may be absent.</summary>
    public JsonField this[string name] =>
        new(Expect(JsonValueKind.Object, "an object").TryGetProperty(name, out var member) ? member : default, PathTo(name));

    /// <summary>This field, or null when it is absent: <c>field.Optional?.Text() ?? "default"</c>.</summary>
    public JsonField? Optional => IsPresent ? this : null;

    public string Text()
    {
        try
        {
            return Expect(JsonValueKind.String, "text").GetString()!;
        }
        catch (InvalidOperationException)
        {
            throw Refuse("holds broken Unicode. Send valid UTF-8");
        }
    }

    public double Number() =>
        Kind == JsonValueKind.Number && value.TryGetDouble(out var number) && double.IsFinite(number)
            ? number
            : throw Mismatch("a finite number");

    public double Number(double low, double high) =>
        Number() is var number && number >= low && number <= high
            ? number
            : throw Mismatch($"a number from {Wording.Number(low)} to {Wording.Number(high)}");

    public int Integer(int low, int high) =>
        Kind == JsonValueKind.Number && value.TryGetDouble(out var number)
        && double.IsInteger(number) && number >= low && number <= high
            ? (int)number
            : throw Mismatch($"a whole number from {Wording.Number(low)} to {Wording.Number(high)}");

    /// <summary>Any whole number of 64 bits, however it is written: 7, 7.0 or 7e0.</summary>
    public long Long() =>
        Kind == JsonValueKind.Number && value.TryGetDecimal(out var number)
        && decimal.IsInteger(number) && number is >= long.MinValue and <= long.MaxValue
            ? (long)number
            : throw Mismatch("a whole number of 64 bits");

    public bool Boolean() =>
        Kind is JsonValueKind.True or JsonValueKind.False ? value.GetBoolean() : throw Mismatch("true or false");

    public TimeSpan Duration(TimeSpan shortest, TimeSpan longest)
    {
        var expected =
            $"an ISO 8601 duration, such as PT2S or P14D, from {XmlConvert.ToString(shortest)} to {XmlConvert.ToString(longest)}";
        try
        {
            return Kind == JsonValueKind.String && ReadDuration(Text()) is var span && span >= shortest && span <= longest
                ? span
                : throw Mismatch(expected);
        }
        catch (Exception error) when (error is FormatException or OverflowException)
        {
            throw Mismatch(expected);
        }
    }

    public string OneOf(params IReadOnlyCollection<string> choices) =>
        Text() is var text && choices.Contains(text)
            ? text
            : throw new InvalidInputException(
                $"{Subject} is {Wording.Quote(text)}, which isn't known. {Wording.Suggest(text, choices)}");

    public IReadOnlyList<JsonField> Items(int most)
    {
        var list = Expect(JsonValueKind.Array, "a list");
        var parent = path;
        CheckCount(list.GetArrayLength(), most);
        return [.. list.EnumerateArray().Select((item, index) => new JsonField(item, $"{parent}[{index}]"))];
    }

    public IReadOnlyList<(string Name, JsonField Field)> Members(int most)
    {
        CheckCount(Expect(JsonValueKind.Object, "an object").GetPropertyCount(), most);
        var members = new List<(string, JsonField)>();
        var seen = new HashSet<string>(StringComparer.Ordinal);
        foreach (var member in value.EnumerateObject())
        {
            var name = NameOf(member);
            members.Add(seen.Add(name)
                ? (name, new JsonField(member.Value, PathTo(name)))
                : throw Refuse($"has {Wording.Quote(name)} twice. Give it once"));
        }

        return members;
    }

    /// <summary>Refuses members that aren't <paramref name="known"/>, so that a misspelt option isn't silently ignored.</summary>
    public JsonField WithOnly(params IReadOnlyCollection<string> known)
    {
        if (Members(most: 1000).FirstOrDefault(member => !known.Contains(member.Name)).Name is { } name)
        {
            throw new InvalidInputException(
                $"{Subject} has the unknown field {Wording.Quote(name)}. {Wording.Suggest(name, known)}");
        }

        return this;
    }

    public string NameOf(JsonProperty member)
    {
        try
        {
            return member.Name;
        }
        catch (InvalidOperationException)
        {
            throw Refuse("has a name with broken Unicode. Send valid UTF-8");
        }
    }

    /// <summary>The error "PATH is VALUE, but it must be EXPECTED."</summary>
    public InvalidInputException Mismatch(string expected) => Refuse($"is {Describe()}, but it must be {expected}");

    /// <summary>The error "PATH COMPLAINT."</summary>
    public InvalidInputException Refuse(string complaint, string code = InvalidInputException.Invalid) =>
        new(code, $"{Subject} {complaint}.");

    private string Subject => path.Length == 0 ? "The document" : path;

    // XML Schema's durations are ISO 8601's without weeks.
    private static TimeSpan ReadDuration(string text) =>
        text.EndsWith('W') ? XmlConvert.ToTimeSpan(text[..^1] + "D") * 7 : XmlConvert.ToTimeSpan(text);

    private string PathTo(string name) => path.Length == 0 ? Wording.Shorten(name) : $"{path}.{Wording.Shorten(name)}";

    private JsonElement Expect(JsonValueKind kind, string expected) => Kind == kind ? value : throw Mismatch(expected);

    private void CheckCount(int count, int most)
    {
        if (count > most)
        {
            throw Refuse($"has {count} entries, and the limit is {most}. Use fewer", InvalidInputException.OverLimit);
        }
    }

    private string Describe() => Kind == JsonValueKind.Undefined
        ? "missing"
        : Wording.Shorten(System.Text.Encoding.UTF8.GetString(System.Runtime.InteropServices.JsonMarshal.GetRawUtf8Value(value)));
}
