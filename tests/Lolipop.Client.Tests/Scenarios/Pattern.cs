using System.Globalization;
using System.Text.Json;
using System.Text.Json.Nodes;
using System.Text.RegularExpressions;

namespace Lolipop.Client.Tests.Scenarios;

/// <summary>What a scenario expects of a result, as sdks/README.md describes it.</summary>
internal static class Pattern
{
    public static bool Matches(JsonNode? pattern, JsonNode? result) => (pattern, result) switch
    {
        (JsonObject wanted, JsonObject found) => wanted.All(field => Matches(field.Value, found[field.Key])),
        (JsonObject wanted, JsonArray found) => wanted.All(
            item => Matches(item.Value, found.ElementAtOrDefault(int.Parse(item.Key, CultureInfo.InvariantCulture)))),
        (JsonArray wanted, JsonArray found) => wanted.Count == found.Count && wanted.Zip(found, Matches).All(same => same),
        (JsonValue wanted, JsonValue found) when wanted.ToString() is ['~', .. var regex] => Regex.IsMatch($"{found}", regex),
        _ when IsNumber(pattern) && IsNumber(result) => Math.Abs((double)pattern! - (double)result!) < 1e-6,
        _ => JsonNode.DeepEquals(pattern, result),
    };

    private static bool IsNumber(JsonNode? node) => node?.GetValueKind() == JsonValueKind.Number;
}
