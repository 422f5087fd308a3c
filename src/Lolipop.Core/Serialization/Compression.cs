using System.IO.Compression;

namespace Lolipop.Core.Serialization;

/// <summary>
/// Brotli, for bytes that are many enough to gain by it. They follow their length, which is 0 when they are as they were.
/// </summary>
internal static class Compression
{
    private const int FewestCompressed = 1024;
    private const int Quality = 2;
    private const int WindowBits = 18;

    /// <summary>No real record shrinks more, so a damaged length can't ask for much memory.</summary>
    private const int LargestRatio = 100;

    public static byte[] Pack(byte[] bytes)
    {
        if (bytes.Length < FewestCompressed)
        {
            return [0, .. bytes];
        }

        var packed = new byte[BrotliEncoder.GetMaxCompressedLength(bytes.Length)];
        BrotliEncoder.TryCompress(bytes, packed, out var length, Quality, WindowBits);
        var padded = Math.Max(length, (bytes.Length / LargestRatio) + 1);
        return BinaryFormat.Encode(writer =>
        {
            writer.WriteCount(bytes.Length);
            writer.Write(packed, 0, padded);
        });
    }

    public static ReadOnlyMemory<byte> Unpack(ReadOnlyMemory<byte> packed, string what) =>
        BinaryFormat.Decode(packed, what, reader =>
    {
        var length = reader.ReadIndex((int)Math.Min(int.MaxValue, (long)LargestRatio * packed.Length));
        var rest = packed[(int)reader.BaseStream.Position..];
        if (length == 0)
        {
            return rest;
        }

        var bytes = new byte[length];
        BinaryFormat.Require(BrotliDecoder.TryDecompress(rest.Span, bytes, out var written) && written == length);
        return bytes;
    });
}
