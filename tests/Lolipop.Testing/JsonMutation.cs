using System.Text;
using System.Text.Json.Nodes;

namespace Lolipop.Testing;

/// <summary>Spoils valid JSON for a fuzz test.</summary>
public static class JsonMutation
{
    private static readonly string[] Values =
    [
        "null", "true", "0", "-1", "1", "2", "0.5", "-0.0", "1e308", "-1e308", "1e999", "5e-324", "2147483648",
        "99999999999999999999", "\"\"", "\"s\"", "\"a\"", "\"best\"", "\"paper\"", "\"number\"", "\"PT1S\"", "\"P99999999Y\"",
        "\"\\u0000\"", "\"🍭\"", "\"../x\"", $"\"{new string('x', 2000)}\"",
        "[]", "[null]", "[[]]", "[\"a\", \"a\"]", "[0, 1e15]", "{}", "{\"s\": \"a\"}", "{\"s\": null}", "{\"\": 1}",
    ];

    /// <summary>
    /// Mostly swaps one value for an awkward one, or adds one of <paramref name="fields"/>, which gets past the parser.
    /// Sometimes also damages the bytes.
    /// </summary>
    public static byte[] Of(string valid, string[] fields, Random random)
    {
        var root = JsonNode.Parse(valid)!;
        var containers = Containers(root).ToArray();
        var value = JsonNode.Parse(Values[random.Next(Values.Length)]);
        switch (containers[random.Next(containers.Length)])
        {
            case JsonArray list:
                list.Insert(random.Next(list.Count + 1), value);
                break;
            case JsonObject owner:
                var swaps = owner.Count > 0 && random.Next(3) > 0;
                owner[swaps ? owner.GetAt(random.Next(owner.Count)).Key : fields[random.Next(fields.Length)]] = value;
                break;
        }

        var bytes = Encoding.UTF8.GetBytes(root.ToJsonString());
        switch (random.Next(8))
        {
            case 0:
                return bytes[..random.Next(bytes.Length)];
            case 1:
                bytes[random.Next(bytes.Length)] = (byte)random.Next(256);
                break;
        }

        return bytes;
    }

    private static IEnumerable<JsonNode> Containers(JsonNode? node) => node switch
    {
        JsonObject owner => owner.SelectMany(field => Containers(field.Value)).Append(node).Append(node),
        JsonArray list => list.SelectMany(Containers).Append(node),
        _ => [],
    };
}
