using Lolipop.Core.Input;
using Lolipop.Core.Problems;
using Lolipop.Core.Randomness;

namespace Lolipop.Core.Learning;

/// <summary>Everything about a request that its cover depends on, which makes it the key for caching covers.</summary>
/// <param name="Context">The context.</param>
/// <param name="Start">The first state, or null for the spec's distribution of first states.</param>
/// <param name="Excluded">The actions that must not be served at any step, ascending.</param>
internal sealed record Situation(Context Context, int? Start, int[] Excluded)
{
    /// <summary>A hash that is the same in every process.</summary>
    public ulong Hash { get; } = HashOf(Context, Start, Excluded);

    /// <summary>The situation of a request. Without a <paramref name="state"/>, it is that of the spec's <c>start</c>.</summary>
    public static Situation Of(Problem problem, Context context, int? state = null, IEnumerable<int>? excluded = null)
    {
        int[] without = excluded is null ? [] : [.. excluded.Distinct().Order()];
        if (problem.Allowed.Without(without).FirstEmptyState() is var empty and >= 0)
        {
            throw new InvalidInputException(
                $"exclude leaves no action in state {Wording.Quote(problem.States[empty])}. Leave at least one in every state.");
        }

        // In a large problem a cover for each first state costs too much, so they share one.
        var shares = problem.Allowed.IsLarge && state is { } given && problem.Start[given] > 0;
        return new Situation(context, state is null || shares ? problem.DefaultStart : state, without);
    }

    public double[] StartDistribution(Problem problem) => Start is { } state ? problem.StartingIn(state) : problem.Start;

    public bool Equals(Situation? other) =>
        other is not null && Start == other.Start && Context.Equals(other.Context)
            && Excluded.AsSpan().SequenceEqual(other.Excluded);

    public override int GetHashCode() => (int)Hash;

    private static ulong HashOf(Context context, int? start, int[] excluded)
    {
        var hash = Draw.Mix(context.Hash, (ulong)(start ?? -1));
        foreach (var action in excluded)
        {
            hash = Draw.Mix(hash, (ulong)action);
        }

        return hash;
    }
}
