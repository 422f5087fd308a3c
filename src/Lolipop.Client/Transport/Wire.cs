using System.Text.Json;
using System.Text.Json.Serialization;
using System.Text.Json.Serialization.Metadata;
using System.Xml;

namespace Lolipop.Client.Transport;

/// <summary>How the SDK's types are written to JSON and read from it.</summary>
internal static class Wire
{
    // Feature names are sent exactly as the caller wrote them. NaN is sent too, so that the server's error can name the field.
    private static readonly JsonSerializerOptions ContextOptions = new()
    {
        IncludeFields = true,
        NumberHandling = JsonNumberHandling.AllowNamedFloatingPointLiterals,
        Converters = { new JsonStringEnumConverter() },
    };

    public static JsonElement Context(object? context) =>
        context switch
        {
            null => JsonElement.Parse("{}"),
            JsonElement json => json,
            _ => JsonSerializer.SerializeToElement(context, ContextOptions),
        };

    public static JsonElement Parse(byte[] body)
    {
        try
        {
            return JsonElement.Parse(body);
        }
        catch (JsonException failure)
        {
            throw Unexpected(failure);
        }
    }

    public static T Read<T>(JsonElement json, JsonTypeInfo<T> contract)
    {
        try
        {
            var value = json.Deserialize(contract) ?? throw Unexpected();
            (value as Reply)?.Json = json;
            return value;
        }
        catch (JsonException failure)
        {
            throw Unexpected(failure);
        }
    }

    public static IEnumerable<JsonElement> Items(JsonElement json, string property) =>
        json.ValueKind == JsonValueKind.Object && json.TryGetProperty(property, out var list)
        && list.ValueKind == JsonValueKind.Array
            ? list.EnumerateArray()
            : throw Unexpected();

    private static LolipopException Unexpected(JsonException? cause = null) =>
        new(200, Problems.UnexpectedReply, "The reply is not one that Lolipop sends. Check the URL and any proxy.", cause);
}

/// <summary>Durations are ISO 8601, which is XML Schema's form too.</summary>
internal sealed class DurationConverter : JsonConverter<TimeSpan>
{
    public override TimeSpan Read(ref Utf8JsonReader reader, Type typeToConvert, JsonSerializerOptions options) =>
        XmlConvert.ToTimeSpan(reader.GetString()!);

    public override void Write(Utf8JsonWriter writer, TimeSpan value, JsonSerializerOptions options) =>
        writer.WriteStringValue(XmlConvert.ToString(value));
}

internal sealed class CamelCaseConverter<T>() : JsonStringEnumConverter<T>(JsonNamingPolicy.CamelCase)
    where T : struct, Enum;
