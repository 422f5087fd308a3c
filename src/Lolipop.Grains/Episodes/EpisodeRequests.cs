using System.Text.Json;
using System.Text.Json.Serialization;

namespace Lolipop.Grains.Episodes;

// Requests travel to their shard as the caller wrote them, because the shard holds the spec that gives their names meaning.
// Unknown fields are refused where a misspelling would otherwise pass for an optional field left out.

[GenerateSerializer, Immutable, JsonUnmappedMemberHandling(JsonUnmappedMemberHandling.Disallow)]
[Alias("lolipop.start-request")]
internal sealed record StartRequest(
    [property: JsonConverter(typeof(IdConverter))] string? Id = null,
    JsonElement? Context = null,
    string? State = null,
    string?[]? Exclude = null,
    string?[]? Offer = null);

[GenerateSerializer, Immutable, JsonUnmappedMemberHandling(JsonUnmappedMemberHandling.Disallow)]
[Alias("lolipop.step-request")]
internal sealed record StepRequest(int? Step = null, Reward? Reward = null, string? Next = null, string? Action = null);

[GenerateSerializer, Immutable]
[Alias("lolipop.outcome-request")]
internal sealed record OutcomeRequest(
    [property: JsonConverter(typeof(IdConverter))] string? Id = null, OutcomeStep?[]? Steps = null);

[GenerateSerializer, Immutable]
[Alias("lolipop.outcome-step")]
internal sealed record OutcomeStep(string? State = null, string? Action = null, Reward? Reward = null);

/// <summary>
/// A reward as it was sent. One that isn't a finite number keeps its text, to be refused beside the range it should fit.
/// </summary>
[GenerateSerializer, Immutable, JsonConverter(typeof(RewardConverter))]
[Alias("lolipop.reward")]
internal readonly record struct Reward(double Value, string? Unreadable = null);

internal sealed class RewardConverter : JsonConverter<Reward>
{
    public override Reward Read(ref Utf8JsonReader reader, Type typeToConvert, JsonSerializerOptions options) =>
        reader.TokenType == JsonTokenType.Number && reader.TryGetDouble(out var value) && double.IsFinite(value)
            ? new Reward(value)
            : new Reward(0, JsonElement.ParseValue(ref reader).GetRawText());

    public override void Write(Utf8JsonWriter writer, Reward value, JsonSerializerOptions options) =>
        writer.WriteNumberValue(value.Value);
}

/// <summary>Reads an id that was sent as a number, as order numbers often are, as its text.</summary>
internal sealed class IdConverter : JsonConverter<string>
{
    public override string? Read(ref Utf8JsonReader reader, Type typeToConvert, JsonSerializerOptions options) =>
        reader.TokenType == JsonTokenType.Number ? JsonElement.ParseValue(ref reader).GetRawText() : reader.GetString();

    public override void Write(Utf8JsonWriter writer, string value, JsonSerializerOptions options) =>
        writer.WriteStringValue(value);
}
