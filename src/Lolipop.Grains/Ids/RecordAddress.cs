using Lolipop.Core.Serialization;

namespace Lolipop.Grains.Ids;

/// <summary>Where a record is: its entry's position in the journal, and its own offset in that entry.</summary>
internal readonly record struct RecordAddress(long Position, int Offset)
{
    public static RecordAddress Read(BinaryReader reader) => new(reader.Read7BitEncodedInt64(), reader.ReadIndex(int.MaxValue));

    public void Write(BinaryWriter writer)
    {
        writer.Write7BitEncodedInt64(Position);
        writer.WriteCount(Offset);
    }

    public bool Precedes(RecordAddress other) =>
        Position < other.Position || (Position == other.Position && Offset < other.Offset);
}
