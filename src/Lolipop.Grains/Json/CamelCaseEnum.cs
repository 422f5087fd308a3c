using System.Text.Json;
using System.Text.Json.Serialization;

namespace Lolipop.Grains.Json;

/// <summary>Writes an enum in JSON as its camelCase name.</summary>
internal sealed class CamelCaseEnum<T>() : JsonStringEnumConverter<T>(JsonNamingPolicy.CamelCase, allowIntegerValues: false)
    where T : struct, Enum;
