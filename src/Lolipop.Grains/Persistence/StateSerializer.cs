using System.Text.Json;
using System.Text.Json.Serialization;
using Lolipop.Core.Serialization;
using Lolipop.Storage;
using Orleans.Storage;

namespace Lolipop.Grains.Persistence;

/// <summary>
/// Stores grain state as <c>{"format": 2, "state": {...}, "checksum": "..."}</c>, with no type names and no value left out.
/// </summary>
internal sealed class StateSerializer : IGrainStorageSerializer
{
    public const int Format = 2;

    private const string What = "grain state";

    public BinaryData Serialize<T>(T? input) =>
        new(SealedJson.Seal(JsonSerializer.SerializeToUtf8Bytes(input, typeof(T), StateJson.Default)));

    public T Deserialize<T>(BinaryData input)
    {
        if (!SealedJson.IsIntact(input))
        {
            return Damaged<T>();
        }

        try
        {
            var json = input.ToMemory().Span;
            var header = JsonSerializer.Deserialize(json, StateJson.Default.StoredObject);
            BinaryFormat.CheckVersion(header!.Format, Format, What);
            return (T)JsonSerializer.Deserialize(json, typeof(T), StateJson.Default)!;
        }
        catch (JsonException)
        {
            return Damaged<T>();
        }
    }

    /// <summary>Throwing would stop the grain from activating, and so from being deleted.</summary>
    private static T Damaged<T>()
    {
        var stored = Activator.CreateInstance<T>();
        ((Stored)(object)stored!).IsDamaged = true;
        return stored;
    }
}

internal abstract class Stored
{
    [JsonIgnore]
    public bool IsDamaged { get; set; }
}

internal sealed class Stored<T> : Stored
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
[JsonSerializable(typeof(Stored<Contracts.AuditEvent[]>))]
internal sealed partial class StateJson : JsonSerializerContext;
