using System.Buffers.Binary;
using System.Security.Cryptography;

namespace Lolipop.Storage.AzureStorage;

/// <summary>
/// The 16 big-endian bytes before each entry of a segment: a marker (1), the position within the segment (5), the length (3), a
/// nonce (3) and a checksum (4). Format 1 had the inverted position (8), the length (4) and a nonce (4). Neither begins with a
/// zero, as padding does.
/// </summary>
/// <param name="Position">The entry's position in the journal.</param>
/// <param name="Length">The entry's bytes.</param>
/// <param name="Check">The low half of the entry's checksum, or null in format 1.</param>
internal readonly record struct EntryHeader(long Position, int Length, int? Check)
{
    public const int Bytes = JournalPosition.HeaderBytes;

    private const byte Marker = 0xA5;
    private const long WithinSegment = (1L << 40) - 1;

    public static EntryHeader Read(ReadOnlySpan<byte> bytes, long segment)
    {
        var first = BinaryPrimitives.ReadInt64BigEndian(bytes);
        if (bytes[0] != Marker)
        {
            return new(~first, BinaryPrimitives.ReadInt32BigEndian(bytes[8..]), null);
        }

        var position = new JournalPosition(segment, 0, 0).Value + ((first >> 16) & WithinSegment);
        var length = (int)(BinaryPrimitives.ReadUInt32BigEndian(bytes[6..]) >> 8);
        return new(position, length, BinaryPrimitives.ReadInt32BigEndian(bytes[12..]));
    }

    /// <summary>An entry after its header, whose nonce lets a writer tell its own from another's with the same bytes.</summary>
    public static byte[] Frame(string journal, long position, ReadOnlySpan<byte> entry)
    {
        var frame = new byte[Bytes + entry.Length];
        BinaryPrimitives.WriteInt64BigEndian(frame, (JournalPosition.Of(position) with { Segment = 0 }).Value << 16);
        frame[0] = Marker;
        BinaryPrimitives.WriteInt32BigEndian(frame.AsSpan(6), entry.Length << 8);
        RandomNumberGenerator.Fill(frame.AsSpan(9, 3));
        BinaryPrimitives.WriteInt32BigEndian(frame.AsSpan(12), (int)Checksum.Of(journal, position, entry));
        entry.CopyTo(frame.AsSpan(Bytes));
        return frame;
    }

    /// <summary>Reads and checks the entry at the start of some bytes, which must be the one at a position.</summary>
    public static JournalEntry Unframe(string journal, long position, ReadOnlyMemory<byte> bytes)
    {
        if (bytes.Length >= Bytes
            && Read(bytes.Span, JournalPosition.Of(position).Segment) is var header
            && header.Position == position
            && (uint)header.Length <= Math.Min(bytes.Length - Bytes, IJournalStore.MaxEntryBytes)
            && bytes.Slice(Bytes, header.Length) is var entry
            && (header.Check is null || header.Check == (int)Checksum.Of(journal, position, entry.Span)))
        {
            return new(position, JournalPosition.After(position, entry.Span), entry);
        }

        throw StorageDamagedException.Mismatch(journal);
    }
}
