using System.Globalization;
using System.Text.Json;
using Lolipop.Core.Input;

namespace Lolipop.Logs.Tables;

/// <summary>One entry of a DSJSON event's <c>_multi</c>: an action that was offered.</summary>
internal sealed class Candidate
{
    private static readonly string[] Labels = ["_tag", "_id"];

    public Candidate(JsonElement action, int position)
    {
        Position = position.ToString(CultureInfo.InvariantCulture);
        var isObject = action.ValueKind == JsonValueKind.Object;
        Features = isObject ? FeaturesOf("", action).Values : new Dictionary<string, FlatValue>();
        Tag = Labels.Select(label => isObject && action.TryGetProperty(label, out var tag) ? tag : default)
            .Where(tag => tag.ValueKind is JsonValueKind.String or JsonValueKind.Number)
            .Select(tag => FlatJson.AsText(new JsonField(tag, "_tag")))
            .FirstOrDefault(tag => tag.Length > 0);
    }

    /// <summary>Its place in the list, from 1.</summary>
    public string Position { get; }

    public string? Tag { get; }

    public IReadOnlyDictionary<string, FlatValue> Features { get; }

    /// <summary>
    /// Objects are namespaces, "a=b": 1 means that a is b, and of the names with an underscore only <c>_text</c> is a feature.
    /// </summary>
    public static FlatJson FeaturesOf(string name, JsonElement value)
    {
        var features = new FlatJson(TableReader.MaxColumns, isIndicator: _ => true)
        {
            Skips = key => key is ['_', ..] and not "_text",
        };
        features.Add(name, value);
        return features;
    }

    public string? ValueOf(string? feature) =>
        feature is not null && Features.TryGetValue(feature, out var value) && value.Text.Length > 0 ? value.Text : null;

    /// <summary>Its features as <c>name=value</c>, with spaces between, or null when it has none.</summary>
    public string? Spell(Func<string, string, bool> includes)
    {
        var pairs = from feature in Features
                    from item in feature.Value.Items.Index()
                    where item.Item.Length > 0 && includes(feature.Key, item.Item)
                    select feature.Value.IsList ? $"{feature.Key}.{item.Index}={item.Item}" : $"{feature.Key}={item.Item}";
        return string.Join(' ', pairs) is { Length: > 0 } text ? text : null;
    }
}
