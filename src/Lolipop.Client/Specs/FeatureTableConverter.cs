using System.Text.Json;
using System.Text.Json.Serialization;
using Lolipop.Client.Transport;

namespace Lolipop.Client;

/// <summary>Writes each row of a feature table as a context is written, with its names as the caller spelled them.</summary>
internal sealed class FeatureTableConverter : JsonConverter<IReadOnlyDictionary<string, object>>
{
    public override IReadOnlyDictionary<string, object> Read(
        ref Utf8JsonReader reader, Type typeToConvert, JsonSerializerOptions options) =>
        JsonElement.ParseValue(ref reader).EnumerateObject().ToDictionary(row => row.Name, object (row) => row.Value);

    public override void Write(Utf8JsonWriter writer, IReadOnlyDictionary<string, object> value, JsonSerializerOptions options)
    {
        writer.WriteStartObject();
        foreach (var (name, features) in value)
        {
            writer.WritePropertyName(name);
            Wire.Context(features).WriteTo(writer);
        }

        writer.WriteEndObject();
    }
}
