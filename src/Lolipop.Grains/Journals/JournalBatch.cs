using System.Buffers;
using Lolipop.Core.Serialization;
using Lolipop.Grains.Episodes;
using Lolipop.Grains.Ids;
using Lolipop.Grains.Refusals;
using Lolipop.Storage;

namespace Lolipop.Grains.Journals;

/// <summary>
/// One journal entry in the making. An entry is records end to end, each after a header of its length and its kind, so that a
/// reader can pass over those that it doesn't need.
/// </summary>
/// <param name="position">Where the entry will be appended.</param>
internal sealed class JournalBatch(long position)
{
    /// <summary>Small enough that reading one episode back is cheap, and that entries stay off the large object heap.</summary>
    public const int FullBytes = 60_000;

    /// <summary>Leaves room for the entry's other records, a decision, and the steps that the closing record adds.</summary>
    private const int LargestFirstRecord = IJournalStore.MaxEntryBytes - (3 * FullBytes);
    private const string What = "journal entry";

    [ThreadStatic]
    private static BinaryWriter? _scratch;

    private readonly ArrayBufferWriter<byte> _bytes = new();

    public long Position => position;

    public long End => JournalPosition.After(position, _bytes.WrittenSpan);

    /// <summary>What each episode becomes once the entry is durable.</summary>
    public List<(EpisodeKey Key, StoredEpisode Stored)> Changes { get; } = [];

    public ReadOnlyMemory<byte> Bytes => _bytes.WrittenMemory;

    /// <summary>Whether it has a record that a step or an outcome will soon need.</summary>
    public bool HoldsOpenEpisodes { get; private set; }

    public bool IsFull => _bytes.WrittenCount >= FullBytes || IsBreak(Bytes);

    /// <summary>An entry with no records, which ends its segment.</summary>
    public static JournalBatch SegmentBreak(long position)
    {
        var batch = new JournalBatch(position);
        batch._bytes.Write(JournalPosition.SegmentBreak);
        return batch;
    }

    /// <summary>An entry's records with their offsets, but for the blank ones.</summary>
    public static List<(JournalRecord Record, int Offset)> ReadAll(ReadOnlyMemory<byte> entry, RecordKind? only = null) =>
        BinaryFormat.Decode(entry, What, reader =>
        {
            var records = new List<(JournalRecord, int)>();
            while (reader.BaseStream.Position < entry.Length && !IsBreak(entry))
            {
                var length = reader.ReadCount();
                var kind = (RecordKind)reader.ReadByte();
                var offset = (int)reader.BaseStream.Position;
                BinaryFormat.Require(length > 0 && kind <= RecordKind.Blank);
                if (only is null ? kind != RecordKind.Blank : kind == only)
                {
                    records.Add((JournalRecord.Read(reader, kind), offset));
                }

                reader.BaseStream.Position = (long)offset + length;
            }

            return records;
        });

    /// <summary>
    /// An entry's closed episodes, without those whose start lies before the floor, which retention has erased.
    /// </summary>
    public static IEnumerable<Episode> ReadClosed(ReadOnlyMemory<byte> entry, long floor) =>
        from found in ReadAll(entry, RecordKind.Closed)
        let record = (EpisodeRecord)found.Record
        where record.DecisionSources is [] || record.DecisionSources[0].Position >= floor
        select record.Episode;

    /// <summary>The record at an offset, or null when it is blank.</summary>
    public static JournalRecord? ReadOne(ReadOnlyMemory<byte> entry, int offset)
    {
        BinaryFormat.Require(offset > 0 && offset < entry.Length);
        var kind = (RecordKind)entry.Span[offset - 1];
        return kind == RecordKind.Blank
            ? null
            : BinaryFormat.Decode(entry[offset..], What, reader => JournalRecord.Read(reader, kind));
    }

    /// <summary>Zeroes the records at some offsets. They keep their lengths, so no other record moves.</summary>
    public static void Blank(byte[] entry, IEnumerable<int> offsets)
    {
        using var reader = new BinaryReader(new MemoryStream(entry));
        while (reader.BaseStream.Position < entry.Length)
        {
            var length = reader.ReadCount();
            var offset = (int)reader.BaseStream.Position + 1;
            if (offsets.Contains(offset))
            {
                entry[offset - 1] = (byte)RecordKind.Blank;
                entry.AsSpan(offset, length).Clear();
            }

            reader.BaseStream.Position = (long)offset + length;
        }
    }

    public RecordAddress Add(JournalRecord record)
    {
        var writer = _scratch ??= new BinaryWriter(new MemoryStream());
        var written = (MemoryStream)writer.BaseStream;
        written.SetLength(0);
        record.Write(writer);
        var length = (int)written.Length;
        if (record is EpisodeRecord { Episode: { IsOpen: true } or { Serving: null } } first && length > LargestFirstRecord)
        {
            throw Refuse.TooLarge(
                $"Episode {Refuse.Quote(first.Episode.Id)} would take {length} bytes to store. Send a smaller context.");
        }

        // The header needs the length, so it is written second and copied first.
        writer.WriteCount(length);
        writer.Write((byte)record.Kind);
        _bytes.Write(written.GetBuffer().AsSpan(length..(int)written.Length));
        var address = new RecordAddress(position, _bytes.WrittenCount);
        _bytes.Write(written.GetBuffer().AsSpan(0, length));
        HoldsOpenEpisodes |= record.Kind != RecordKind.Closed;
        return address;
    }

    private static bool IsBreak(ReadOnlyMemory<byte> entry) => entry.Span.SequenceEqual(JournalPosition.SegmentBreak);
}
