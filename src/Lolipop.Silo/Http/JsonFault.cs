using System.Text.Json;
using System.Text.Json.Serialization;
using System.Text.Json.Serialization.Metadata;
using Lolipop.Grains.Episodes;
using Lolipop.Grains.Refusals;

namespace Lolipop.Silo.Http;

/// <summary>Says what is wrong with a body in the caller's terms. The serializer's own messages speak of .NET types.</summary>
internal static class JsonFault
{
    public static string Describe(JsonException exception, ReadOnlySpan<byte> json, JsonTypeInfo type)
    {
        try
        {
            var body = JsonElement.Parse(json, new() { MaxDepth = type.Options.MaxDepth, AllowDuplicateProperties = false });
            return Find(body, type, path: null)
                ?? $"{Refuse.Quote(exception.Path)} isn't valid. GET /openapi/v1.json describes the body.";
        }
        catch (JsonException syntax)
        {
            return $"The body isn't valid JSON. {syntax.Message[..Math.Min(syntax.Message.Length, 300)]}";
        }
    }

    private static string? Find(JsonElement value, JsonTypeInfo type, string? path) => (type.Kind, value.ValueKind) switch
    {
        (JsonTypeInfoKind.Object, JsonValueKind.Object) => value.EnumerateObject()
            .Select(field => FindInField(field, type, path is null ? field.Name : $"{path}.{field.Name}"))
            .FirstOrDefault(fault => fault is not null),
        (JsonTypeInfoKind.Enumerable, JsonValueKind.Array) => value.EnumerateArray()
            .Select((item, index) => Find(item, type.Options.GetTypeInfo(type.ElementType!), $"{path}[{index}]"))
            .FirstOrDefault(fault => fault is not null),
        _ => Reads(value, type) ? null : $"{path ?? "The body"} is {Refuse.Quote(value.GetRawText())}. Send {Expected(type)}.",
    };

    private static string? FindInField(JsonProperty field, JsonTypeInfo owner, string path)
    {
        if (owner.Properties.FirstOrDefault(known => field.NameEquals(known.Name)) is not { } property)
        {
            return owner.UnmappedMemberHandling == JsonUnmappedMemberHandling.Disallow
                ? $"{Refuse.Quote(path)} isn't a field. Use {string.Join(", ", owner.Properties.Select(known => known.Name))}."
                : null;
        }

        return property.CustomConverter is IdConverter && field.Value.ValueKind == JsonValueKind.Number
            ? null
            : Find(field.Value, owner.Options.GetTypeInfo(property.PropertyType), path);
    }

    private static bool Reads(JsonElement value, JsonTypeInfo type)
    {
        try
        {
            value.Deserialize(type);
            return true;
        }
        catch (JsonException)
        {
            return false;
        }
    }

    private static TypeCode CodeOf(Type type) => Type.GetTypeCode(Nullable.GetUnderlyingType(type) ?? type);

    private static string Expected(JsonTypeInfo info) => (info.Kind, CodeOf(info.Type)) switch
    {
        (JsonTypeInfoKind.Object or JsonTypeInfoKind.Dictionary, _) => "an object",
        (JsonTypeInfoKind.Enumerable, _) => "a list",
        (_, TypeCode.Int32 or TypeCode.Int64) => "a whole number of ordinary size",
        (_, TypeCode.Double) => "a number",
        (_, TypeCode.Boolean) => "true or false",
        _ => "text",
    };
}
