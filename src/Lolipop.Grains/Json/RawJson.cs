using System.Buffers;
using System.Text.Json;
using System.Text.Json.Serialization;
using Lolipop.Core.Problems;

namespace Lolipop.Grains.Json;

/// <summary>JSON that Core has already written, such as a policy or a spec, on its way into a reply.</summary>
[GenerateSerializer, Immutable, JsonConverter(typeof(RawJsonConverter))]
internal sealed record RawJson(byte[] Utf8)
{
    // Every start writes a policy, so each thread keeps its buffer.
    [ThreadStatic]
    private static (ArrayBufferWriter<byte> Buffer, Utf8JsonWriter Writer)? _spare;

    public static RawJson Of(Problem problem, Policy policy) => Of(writer => PolicyJson.Write(writer, problem, policy));

    /// <summary>About how many of a problem's policies can be written in so many bytes, and at least one.</summary>
    public static int PoliciesThatFit(Problem problem, int bytes)
    {
        var longestAction = problem.Actions.Max(action => action.Length);
        return (int)Math.Max(1, bytes / (problem.Horizon * problem.States.Sum(state => state.Length + longestAction + 6L)));
    }

    public static RawJson Of(Action<Utf8JsonWriter> write)
    {
        const int LargestKept = 1 << 16;
        var (buffer, writer) = _spare ?? NewWriter();
        _spare = null;
        write(writer);
        writer.Flush();
        var json = new RawJson(buffer.WrittenSpan.ToArray());
        buffer.ResetWrittenCount();
        writer.Reset();
        _spare = buffer.Capacity <= LargestKept ? (buffer, writer) : null;
        return json;
    }

    private static (ArrayBufferWriter<byte>, Utf8JsonWriter) NewWriter()
    {
        var buffer = new ArrayBufferWriter<byte>();
        return (buffer, new Utf8JsonWriter(buffer, new JsonWriterOptions { SkipValidation = true }));
    }
}

internal sealed class RawJsonConverter : JsonConverter<RawJson>
{
    public override RawJson Read(ref Utf8JsonReader reader, Type typeToConvert, JsonSerializerOptions options) =>
        RawJson.Of(JsonElement.ParseValue(ref reader).WriteTo);

    public override void Write(Utf8JsonWriter writer, RawJson value, JsonSerializerOptions options) =>
        writer.WriteRawValue(value.Utf8, skipInputValidation: true);
}
