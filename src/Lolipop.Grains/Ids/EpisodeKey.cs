using System.IO.Hashing;
using System.Runtime.InteropServices;

namespace Lolipop.Grains.Ids;

/// <summary>
/// A 128-bit hash that stands for an episode's id in memory and in checkpoints, and picks its shard. It is part of the stored
/// format.
/// </summary>
[GenerateSerializer, Immutable]
[Alias("lolipop.episode-key")]
internal readonly record struct EpisodeKey(ulong High, ulong Low)
{
    public static EpisodeKey Read(BinaryReader reader) => new(reader.ReadUInt64(), reader.ReadUInt64());

    public static EpisodeKey Of(string id)
    {
        var hash = XxHash128.HashToUInt128(MemoryMarshal.AsBytes(id.AsSpan()));
        return new EpisodeKey((ulong)(hash >> 64), (ulong)hash);
    }

    public int ShardOf(int shards) => (int)(High % (ulong)shards);

    public void Write(BinaryWriter writer)
    {
        writer.Write(High);
        writer.Write(Low);
    }

    // Seeded per process, so that no choice of ids can crowd a dictionary's bucket.
    public override int GetHashCode() => HashCode.Combine((int)Low, (int)(Low >> 32));
}
