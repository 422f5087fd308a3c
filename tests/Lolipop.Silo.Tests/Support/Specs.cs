using System.Text.Json;
using System.Text.Json.Nodes;

namespace Lolipop.Silo.Tests.Support;

public static class Specs
{
    /// <summary>Three steps, two states and three actions, with a number and a category.</summary>
    public static JsonObject Retries(object? changes = null) => Change(
        """
        {"horizon": 3, "states": ["declined", "engaged"], "actions": ["wait", "retry", "email"], "start": "declined",
         "features": {"amount": "number", "plan": "category"}, "returnRange": [0, 1], "seed": 1}
        """,
        changes);

    /// <summary>One step in the state "s", with the actions "a" and "b".</summary>
    public static JsonObject Bandit(object? changes = null) => Change(
        """{"horizon": 1, "states": ["s"], "actions": ["a", "b"], "start": "s", "returnRange": [0, 1], "seed": 1}""",
        changes);

    public static string[] Names(string prefix, int count) => [.. Enumerable.Range(0, count).Select(i => $"{prefix}{i}")];

    public static object Step(string state, string action, double reward) => new { state, action, reward };

    public static JsonObject Change(string spec, object? changes)
    {
        var result = JsonNode.Parse(spec)!.AsObject();
        foreach (var (field, value) in JsonSerializer.SerializeToNode(changes ?? new { })!.AsObject())
        {
            result[field] = value?.DeepClone();
        }

        return result;
    }
}
