using Lolipop.Core.Serialization;
using Lolipop.Grains.Episodes;
using Lolipop.Grains.Statistics;

namespace Lolipop.Grains.Journals;

/// <summary>
/// A shard's totals at one position of its journal, and the index entries that changed since the checkpoint before. Being
/// increments, checkpoints cost the same to write at any size, and a restart reads about 32 bytes an episode and no record.
/// </summary>
internal sealed record Checkpoint(long End, Tally Tally, (EpisodeKey Key, Slot Slot)[] Changes)
{
    private const byte Format = 1;
    private const string What = "checkpoint";

    public static Checkpoint FromBytes(byte[] bytes) => BinaryFormat.Decode(bytes, What, reader =>
    {
        reader.ExpectVersion(Format, What);
        return new Checkpoint(reader.ReadInt64(), Tally.Read(reader), reader.ReadList(() => (
            new EpisodeKey(reader.ReadUInt64(), reader.ReadUInt64()),
            new Slot(
                reader.Read7BitEncodedInt64(),
                reader.ReadIndex(int.MaxValue),
                (Watch)reader.ReadIndex(3),
                reader.ReadTime().UtcTicks))));
    });

    public byte[] ToBytes() => BinaryFormat.Encode(writer =>
    {
        writer.Write(Format);
        writer.Write(End);
        Tally.Write(writer);
        writer.WriteList(Changes, change =>
        {
            writer.Write(change.Key.High);
            writer.Write(change.Key.Low);
            writer.Write7BitEncodedInt64(change.Slot.Position);
            writer.WriteCount(change.Slot.Offset);
            writer.WriteCount((int)change.Slot.Watch);
            writer.Write(change.Slot.Ticks);
        });
    });
}
