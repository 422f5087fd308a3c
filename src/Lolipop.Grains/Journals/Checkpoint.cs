using Lolipop.Core.Serialization;
using Lolipop.Grains.Episodes;
using Lolipop.Grains.Ids;
using Lolipop.Grains.Statistics;

namespace Lolipop.Grains.Journals;

/// <summary>
/// A shard's totals at one position of its journal, and the index entries that changed since the checkpoint before. Being
/// increments, checkpoints cost the same to write at any size, and a restart reads about 32 bytes an episode and no record.
/// </summary>
internal sealed record Checkpoint(long End, ShardTotals Totals, (EpisodeKey Key, IndexEntry Entry)[] Changes)
{
    private const byte Format = 2;
    private const string What = "checkpoint";

    public static Checkpoint FromBytes(byte[] bytes) => BinaryFormat.Decode(bytes, What, reader =>
    {
        var format = reader.ReadByte();
        BinaryFormat.CheckVersion(format, Format, What);
        return new Checkpoint(reader.ReadInt64(), ShardTotals.Read(reader, format), reader.ReadList(() => (
            new EpisodeKey(reader.ReadUInt64(), reader.ReadUInt64()),
            new IndexEntry(
                reader.Read7BitEncodedInt64(),
                reader.ReadIndex(int.MaxValue),
                (TimeKind)reader.ReadIndex(3),
                reader.ReadTime().UtcTicks))));
    });

    public byte[] ToBytes() => BinaryFormat.Encode(writer =>
    {
        writer.Write(Format);
        writer.Write(End);
        Totals.Write(writer);
        writer.WriteList(Changes, change =>
        {
            writer.Write(change.Key.High);
            writer.Write(change.Key.Low);
            writer.Write7BitEncodedInt64(change.Entry.Position);
            writer.WriteCount(change.Entry.Offset);
            writer.WriteCount((int)change.Entry.Kind);
            writer.Write(change.Entry.Ticks);
        });
    });
}
