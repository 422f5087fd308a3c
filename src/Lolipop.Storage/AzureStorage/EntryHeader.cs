using System.Buffers.Binary;

namespace Lolipop.Storage.AzureStorage;

/// <summary>What stands before each entry in an append blob.</summary>
/// <param name="Position">Stored inverted and big-endian, so that a header's first byte is never zero, as padding is.</param>
/// <param name="Length">The entry's bytes.</param>
/// <param name="Nonce">Random, so that a writer can tell its own entry from another's with the same bytes.</param>
internal readonly record struct EntryHeader(long Position, int Length, int Nonce)
{
    public const int Bytes = JournalPosition.HeaderBytes;

    public static EntryHeader Read(ReadOnlySpan<byte> bytes) => new(
        ~BinaryPrimitives.ReadInt64BigEndian(bytes),
        BinaryPrimitives.ReadInt32BigEndian(bytes[8..]),
        BinaryPrimitives.ReadInt32BigEndian(bytes[12..]));

    /// <summary>This header followed by its entry.</summary>
    public byte[] Frame(ReadOnlySpan<byte> entry)
    {
        var frame = new byte[Bytes + entry.Length];
        BinaryPrimitives.WriteInt64BigEndian(frame, ~Position);
        BinaryPrimitives.WriteInt32BigEndian(frame.AsSpan(8), Length);
        BinaryPrimitives.WriteInt32BigEndian(frame.AsSpan(12), Nonce);
        entry.CopyTo(frame.AsSpan(Bytes));
        return frame;
    }
}
