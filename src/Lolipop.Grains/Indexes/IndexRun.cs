using Lolipop.Core.Serialization;
using Lolipop.Grains.Ids;

namespace Lolipop.Grains.Indexes;

/// <summary>Where the last record of an episode is.</summary>
internal readonly record struct IndexEntry(EpisodeKey Key, RecordAddress Address)
{
    public static IndexEntry Read(BinaryReader reader) => new(EpisodeKey.Read(reader), RecordAddress.Read(reader));

    public void Write(BinaryWriter writer)
    {
        Key.Write(writer);
        Address.Write(writer);
    }
}

/// <summary>
/// An immutable part of a shard's index of closed episodes. Its entries are sorted by key, and cut into pages by equal ranges of
/// keys, so a key says which page to read.
/// </summary>
/// <param name="Id">Random, and the name of its folder.</param>
/// <param name="Count">Its entries.</param>
/// <param name="Pages">Its pages.</param>
/// <param name="LastPosition">The latest journal entry that it points to.</param>
internal sealed record IndexRun(long Id, long Count, int Pages, long LastPosition)
{
    public const int EntriesPerPage = 2048;

    public static IndexRun Read(BinaryReader reader) =>
        new(reader.ReadInt64(), reader.ReadInt64(), reader.ReadIndex(int.MaxValue), reader.ReadInt64());

    public int PageOf(EpisodeKey key) => (int)Math.BigMul(key.Low, (ulong)Pages, out _);

    public void Write(BinaryWriter writer)
    {
        writer.Write(Id);
        writer.Write(Count);
        writer.WriteCount(Pages);
        writer.Write(LastPosition);
    }
}
