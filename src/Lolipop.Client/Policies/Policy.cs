using System.Text.Json;
using System.Text.Json.Serialization;

namespace Lolipop.Client;

/// <summary>What to do at each step in each state. Only a plan with constraints leaves anything to chance.</summary>
[JsonConverter(typeof(PolicyConverter))]
public sealed class Policy
{
    internal Policy(JsonElement json) => Json = json;

    /// <summary>An action, one <c>{state: choice}</c> object, or a list of those by step.</summary>
    internal JsonElement Json { get; }

    /// <summary>The policy that takes one action everywhere.</summary>
    public static Policy Always(string action)
    {
        ArgumentException.ThrowIfNullOrEmpty(action);
        return new(JsonSerializer.SerializeToElement(action, PolicyContext.Default.String));
    }

    /// <summary>The policy that maps each state to an action, whatever the step.</summary>
    public static Policy ByState(IReadOnlyDictionary<string, string> actions)
    {
        ArgumentNullException.ThrowIfNull(actions);
        return new(JsonSerializer.SerializeToElement(actions, PolicyContext.Default.Rule));
    }

    /// <summary>The policy with one map from state to action for each step.</summary>
    public static Policy ByStep(params IEnumerable<IReadOnlyDictionary<string, string>> steps)
    {
        ArgumentNullException.ThrowIfNull(steps);
        return new(JsonSerializer.SerializeToElement(steps, PolicyContext.Default.Rules));
    }

    /// <summary>Reads a policy in any form that the HTTP API uses, such as the one <see cref="ToString"/> writes.</summary>
    /// <exception cref="JsonException">The text isn't JSON.</exception>
    public static Policy Parse(string json) => new(JsonElement.Parse(json));

    /// <summary>The action at a step, counted from 0, in a state.</summary>
    /// <exception cref="ArgumentException">The policy has no such step or state.</exception>
    /// <exception cref="InvalidOperationException">The policy chooses at random there. Use <see cref="Sample"/>.</exception>
    public string ActionAt(int step, string state) =>
        ProbabilitiesAt(step, state) is { Count: 1 } certain
            ? certain.Keys.First()
            : throw new InvalidOperationException(
                $"The policy chooses at random at step {step} in '{state}'. Call Sample instead.");

    /// <summary>The chance of each action that the policy may take at a step in a state.</summary>
    /// <exception cref="ArgumentException">The policy has no such step or state.</exception>
    public IReadOnlyDictionary<string, double> ProbabilitiesAt(int step, string state)
    {
        var choice = ChoiceAt(step, state);
        return choice.ValueKind == JsonValueKind.String
            ? new Dictionary<string, double> { [choice.GetString()!] = 1 }
            : choice.EnumerateObject().Where(a => a.Value.GetDouble() > 0).ToDictionary(a => a.Name, a => a.Value.GetDouble());
    }

    /// <summary>Draws the action at a step in a state.</summary>
    /// <exception cref="ArgumentException">The policy has no such step or state.</exception>
    public string Sample(int step, string state, Random random)
    {
        ArgumentNullException.ThrowIfNull(random);
        var actions = ProbabilitiesAt(step, state);
        var remaining = random.NextDouble();
        return actions.FirstOrDefault(action => (remaining -= action.Value) < 0).Key ?? actions.Keys.Last();
    }

    /// <summary>The policy as JSON.</summary>
    public override string ToString() => Json.GetRawText();

    private JsonElement ChoiceAt(int step, string state)
    {
        ArgumentOutOfRangeException.ThrowIfNegative(step);
        var layer = Json;
        if (layer.ValueKind == JsonValueKind.Array)
        {
            ArgumentOutOfRangeException.ThrowIfGreaterThanOrEqual(step, layer.GetArrayLength());
            layer = layer[step];
        }

        if (layer.ValueKind == JsonValueKind.String)
        {
            return layer;
        }

        return layer.ValueKind == JsonValueKind.Object && layer.TryGetProperty(state, out var choice)
            ? choice
            : throw new ArgumentException(
                $"The policy has no action for '{state}' at step {step}. Use a state of the spec.", nameof(state));
    }
}

internal sealed class PolicyConverter : JsonConverter<Policy>
{
    public override Policy Read(ref Utf8JsonReader reader, Type typeToConvert, JsonSerializerOptions options) =>
        new(JsonElement.ParseValue(ref reader));

    public override void Write(Utf8JsonWriter writer, Policy value, JsonSerializerOptions options) => value.Json.WriteTo(writer);
}

[JsonSerializable(typeof(IReadOnlyDictionary<string, string>), TypeInfoPropertyName = "Rule")]
[JsonSerializable(typeof(IEnumerable<IReadOnlyDictionary<string, string>>), TypeInfoPropertyName = "Rules")]
internal sealed partial class PolicyContext : JsonSerializerContext;
