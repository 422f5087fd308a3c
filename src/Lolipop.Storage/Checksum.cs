using System.IO.Hashing;
using System.Runtime.InteropServices;

namespace Lolipop.Storage;

/// <summary>The XXH3 of stored bytes, seeded by where they belong, so that the right bytes in the wrong place fail too.</summary>
internal static class Checksum
{
    public static long Of(string path, long position, ReadOnlySpan<byte> bytes) =>
        (long)XxHash3.HashToUInt64(bytes, (long)XxHash3.HashToUInt64(MemoryMarshal.AsBytes(path.AsSpan()), position));

    /// <summary>Returns the bytes if they match. Format 1 stored no checksum, so null matches anything.</summary>
    public static byte[] Check(string path, long position, byte[] bytes, long? stored) =>
        stored is null || stored == Of(path, position, bytes) ? bytes : throw StorageDamagedException.Mismatch(path);
}
