using System.Buffers;
using System.Text.Json;
using System.Text.Json.Serialization;

namespace Lolipop.Grains.Json;

/// <summary>JSON that Core has already written, such as a context or a spec, on its way into a reply.</summary>
[GenerateSerializer, Immutable, JsonConverter(typeof(RawJsonConverter))]
[Alias("lolipop.raw-json")]
internal sealed record RawJson(byte[] Utf8)
{
    public static RawJson Of(Action<Utf8JsonWriter> write)
    {
        var buffer = new ArrayBufferWriter<byte>();
        using (var writer = new Utf8JsonWriter(buffer, new JsonWriterOptions { SkipValidation = true }))
        {
            write(writer);
        }

        return new RawJson(buffer.WrittenSpan.ToArray());
    }
}

internal sealed class RawJsonConverter : JsonConverter<RawJson>
{
    public override RawJson Read(ref Utf8JsonReader reader, Type typeToConvert, JsonSerializerOptions options) =>
        RawJson.Of(JsonElement.ParseValue(ref reader).WriteTo);

    public override void Write(Utf8JsonWriter writer, RawJson value, JsonSerializerOptions options) =>
        writer.WriteRawValue(value.Utf8, skipInputValidation: true);
}
