using System.Text.Json;
using System.Text.Json.Serialization;
using Lolipop.Core.Serialization;
using Orleans.Storage;

namespace Lolipop.Grains.Persistence;

/// <summary>Stores grain state as <c>{"format": 1, "state": {...}}</c>, with no type names and no value left out.</summary>
internal sealed class StateSerializer : IGrainStorageSerializer
{
    public const int Format = 1;

    private const string What = "grain state";

    public BinaryData Serialize<T>(T? input) => new(JsonSerializer.SerializeToUtf8Bytes(input, typeof(T), StateJson.Default));

    public T Deserialize<T>(BinaryData input)
    {
        try
        {
            var json = input.ToMemory().Span;
            var header = JsonSerializer.Deserialize(json, StateJson.Default.StoredObject);
            BinaryFormat.CheckVersion(header?.Format ?? 0, Format, What);
            return (T)JsonSerializer.Deserialize(json, typeof(T), StateJson.Default)!;
        }
        catch (JsonException exception)
        {
            throw BinaryFormat.Damaged(What, exception);
        }
    }
}

internal sealed class Stored<T>
{
    [JsonRequired]
    public int Format { get; set; } = StateSerializer.Format;

    [JsonRequired]
    public T? State { get; set; }
}

[JsonSourceGenerationOptions(
    PropertyNamingPolicy = JsonKnownNamingPolicy.CamelCase,
    UseStringEnumConverter = true,
    RespectNullableAnnotations = true,
    RespectRequiredConstructorParameters = true)]
[JsonSerializable(typeof(Stored<object>))]
[JsonSerializable(typeof(Stored<TenantState>))]
[JsonSerializable(typeof(Stored<LearnerState>))]
internal sealed partial class StateJson : JsonSerializerContext;
