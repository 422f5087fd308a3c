using System.IO.Hashing;
using System.Runtime.InteropServices;

namespace Lolipop.Core.Randomness;

/// <summary>Random numbers that are pure functions of their arguments, so that any silo makes the same decision.</summary>
internal static class Draw
{
    /// <summary>A number in [0, 1). Draws for different purposes are independent.</summary>
    public static double Uniform(long seed, DrawPurpose purpose, string episodeId) =>
        ToUnit(XxHash3.HashToUInt64(MemoryMarshal.AsBytes(episodeId.AsSpan()), (long)Mix((ulong)seed, (ulong)purpose)));

    /// <summary>Combines two values with the SplitMix64 finaliser.</summary>
    public static ulong Mix(ulong first, ulong second)
    {
        var z = first + ((second + 1) * 0x9E3779B97F4A7C15);
        z = (z ^ (z >> 30)) * 0xBF58476D1CE4E5B9;
        z = (z ^ (z >> 27)) * 0x94D049BB133111EB;
        return z ^ (z >> 31);
    }

    public static double ToUnit(ulong bits) => (bits >> 11) * (1.0 / (1UL << 53));
}

/// <summary>What a draw decides.</summary>
internal enum DrawPurpose
{
    Policy = 0,
    Holdout = 1,
}
