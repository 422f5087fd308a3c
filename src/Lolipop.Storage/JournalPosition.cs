namespace Lolipop.Storage;

/// <summary>
/// What a journal position means. It follows from the entries before it and from nothing else, so it is the same in
/// every store and survives a move between them, and two writers can't disagree about where a journal rolls to its next segment.
/// Positions are stored in checkpoints, so none of these numbers may change.
/// </summary>
/// <param name="Segment">Which segment of the journal, from 0.</param>
/// <param name="Index">How many entries the segment has before this position.</param>
/// <param name="Offset">How many bytes they take, with their headers.</param>
internal readonly record struct JournalPosition(long Segment, int Index, int Offset)
{
    public const int HeaderBytes = 16;

    /// <summary>Well under the 50,000 blocks that an Azure append blob takes.</summary>
    public const int SegmentEntries = 10_000;

    public const int SegmentBytes = 8 << 20;

    private const int OffsetBits = 24;
    private const int IndexBits = 14;

    /// <summary>An entry that says nothing, and ends its segment early.</summary>
    public static ReadOnlySpan<byte> SegmentBreak => "\0\u007fsegment break"u8;

    public long Value => (Segment << (IndexBits + OffsetBits)) | ((long)Index << OffsetBits) | (long)Offset;

    public static JournalPosition Of(long value) => new(
        value >> (IndexBits + OffsetBits),
        (int)(value >> OffsetBits) & ((1 << IndexBits) - 1),
        (int)value & ((1 << OffsetBits) - 1));

    /// <summary>Where an entry ends when it starts at <paramref name="position"/>.</summary>
    public static long After(long position, ReadOnlySpan<byte> entry) => entry.SequenceEqual(SegmentBreak)
        ? new JournalPosition(Of(position).Segment + 1, 0, 0).Value
        : After(position, entry.Length);

    /// <summary>Where an ordinary entry of <paramref name="length"/> bytes ends.</summary>
    public static long After(long position, int length)
    {
        ArgumentOutOfRangeException.ThrowIfNegative(position);
        ArgumentOutOfRangeException.ThrowIfGreaterThan(length, IJournalStore.MaxEntryBytes);
        var start = Of(position);
        var end = start with { Index = start.Index + 1, Offset = start.Offset + HeaderBytes + length };
        var full = end.Index >= SegmentEntries || end.Offset >= SegmentBytes;
        return (full ? new JournalPosition(start.Segment + 1, 0, 0) : end).Value;
    }
}
