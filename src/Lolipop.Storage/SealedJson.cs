using System.Text;
using System.Text.Json;

namespace Lolipop.Storage;

/// <summary>A JSON object whose last member is a checksum of all that comes before. Grain state is stored so.</summary>
internal static class SealedJson
{
    private static readonly int SealBytes = SealOf([]).Length;

    public static byte[] Seal(ReadOnlySpan<byte> json) => [.. json[..^1], .. SealOf(json[..^1])];

    /// <summary>Whether the checksum matches, or the object is of format 1, which had none.</summary>
    public static bool IsIntact(ReadOnlyMemory<byte> json) =>
        (json.Length > SealBytes && json.Span.EndsWith(SealOf(json.Span[..^SealBytes]))) || IsUnsealed(json);

    private static byte[] SealOf(ReadOnlySpan<byte> content) =>
        Encoding.UTF8.GetBytes($$""","checksum":"{{Checksum.Of("", 0, content):x16}}"}""");

    private static bool IsUnsealed(ReadOnlyMemory<byte> json)
    {
        try
        {
            using var document = JsonDocument.Parse(json);
            return document.RootElement is { ValueKind: JsonValueKind.Object } root
                && !root.TryGetProperty("checksum", out _)
                && (!root.TryGetProperty("format", out var format) || format.GetRawText() == "1");
        }
        catch (JsonException)
        {
            return false;
        }
    }
}
