namespace Lolipop.Grains.Caching;

/// <summary>Remembers roughly the last few thousand hashes, to tell a key that comes back from one that never does.</summary>
internal sealed class RecentHashes
{
    private const int Slots = 4093;

    private uint[]? _slots;

    /// <summary>Notes a hash, and returns whether it was already there.</summary>
    public bool Repeats(ulong hash)
    {
        ref var slot = ref (_slots ??= new uint[Slots])[hash % Slots];
        var known = slot;
        slot = (uint)(hash >> 32);
        return slot == known;
    }
}
