using System.IO.Hashing;
using System.Runtime.InteropServices;

namespace Lolipop.Grains.Ids;

/// <summary>
/// A 128-bit hash that stands for an episode's id in memory and in checkpoints, and picks its shard. It is part of the stored
/// format.
/// </summary>
internal readonly record struct EpisodeKey(ulong High, ulong Low)
{
    public const int Shards = 8;

    public int Shard => (int)(High % Shards);

    public static EpisodeKey Of(string id)
    {
        var hash = XxHash128.HashToUInt128(MemoryMarshal.AsBytes(id.AsSpan()));
        return new EpisodeKey((ulong)(hash >> 64), (ulong)hash);
    }

    // Seeded per process, so that no choice of ids can crowd a dictionary's bucket.
    public override int GetHashCode() => HashCode.Combine((int)Low, (int)(Low >> 32));
}
