using System.Runtime.InteropServices;
using Lolipop.Core.Problems;

namespace Lolipop.Core.Evaluation;

/// <summary>Which actions an episode could get.</summary>
/// <param name="Offered">The only ones, ascending, or null when it didn't say.</param>
/// <param name="Excluded">Those ruled out, ascending.</param>
internal sealed record Offer(int[]? Offered, int[] Excluded)
{
    public static Offer Everything { get; } = new(null, []);

    public bool IsEverything => Offered is null && Excluded.Length == 0;

    public bool Allows(int action) =>
        (Offered is null || Array.BinarySearch(Offered, action) >= 0) && Array.BinarySearch(Excluded, action) < 0;

    public ActionSets Restrict(ActionSets sets) => (Offered is null ? sets : sets.Only(Offered)).Without(Excluded);

    /// <summary>An offer that allows the same of so many actions, in as short a list as can say it.</summary>
    public Offer Shortest(int actions)
    {
        if (Offered is null ? 2 * Excluded.Length <= actions : 2 * Offered.Length <= actions && Excluded.Length == 0)
        {
            return this;
        }

        var sides = Enumerable.Range(0, actions).ToLookup(Allows);
        return 2 * sides[true].Count() <= actions ? new([.. sides[true]], []) : new(null, [.. sides[false]]);
    }

    public bool Equals(Offer? other) =>
        other is not null && (Offered is null) == (other.Offered is null)
        && Offered.AsSpan().SequenceEqual(other.Offered) && Excluded.AsSpan().SequenceEqual(other.Excluded);

    public override int GetHashCode()
    {
        var hash = default(HashCode);
        hash.AddBytes(MemoryMarshal.AsBytes(Offered.AsSpan()));
        hash.AddBytes(MemoryMarshal.AsBytes(Excluded.AsSpan()));
        return hash.ToHashCode();
    }
}
