using System.IO.Hashing;
using System.Runtime.InteropServices;
using Lolipop.Core.Problems;

namespace Lolipop.Core.Oracles.Shared;

/// <summary>States as points whose coordinates are the ranks of their features' values.</summary>
internal sealed class StateGrid
{
    /// <summary>A step that changes more features than this is no regular move.</summary>
    private const int MostChanges = 3;

    private readonly int[][] _points;
    private readonly int[] _sizes;
    private readonly bool[] _isOrdered;
    private readonly Dictionary<ulong, int> _states = [];

    public StateGrid(Problem problem)
    {
        var (table, states) = (problem.StateFeatures, Enumerable.Range(0, problem.States.Count));
        int[][] ranks = [.. table.Features.Select(feature => feature.Kind == FeatureKind.Number
            ? Ranks([.. states.Select(state => table[state].Number(feature))], Comparer<double?>.Default)
            : Ranks([.. states.Select(state => table[state].Category(feature))], StringComparer.Ordinal))];
        _points = [.. states.Select(state => Array.ConvertAll(ranks, feature => feature[state]))];
        _sizes = Array.ConvertAll(ranks, feature => feature.Max() + 1);
        _isOrdered = [.. table.Features.Select(feature => feature.Kind == FeatureKind.Number)];
        foreach (var state in states)
        {
            _states.TryAdd(KeyOf(_points[state]), state);
        }
    }

    /// <summary>The shifts that take one state to another: a number that differs may have been added to, or set.</summary>
    public IEnumerable<Shift> Between(int from, int to)
    {
        var changed = Enumerable.Range(0, _sizes.Length).Where(feature => _points[from][feature] != _points[to][feature])
            .ToArray();
        return changed.Length is 0 or > MostChanges ? [] : Enumerable.Range(0, 1 << changed.Length)
            .Select(sets => changed.Select((feature, i) => ((sets >> i) & 1) == 1
                ? new Change(feature, _points[to][feature], Sets: true)
                : new Change(feature, _points[to][feature] - _points[from][feature], Sets: false)).ToArray())
            .Where(changes => changes.All(change => change.Sets || _isOrdered[change.Feature]))
            .Select(changes => new Shift(changes[0], changes.ElementAtOrDefault(1), changes.ElementAtOrDefault(2)));
    }

    /// <summary>Where a shift leads from each state. Past the grid's edge it stops there, or else overflows.</summary>
    public int[] Apply(Shift shift, bool stopsAtEdge) => Array.ConvertAll(_points, from =>
    {
        int[] point = [.. from];
        foreach (var (feature, amount, sets) in (Change[])[shift.First, shift.Second, shift.Third])
        {
            var moved = sets ? amount : point[feature] + amount;
            point[feature] = stopsAtEdge ? Math.Clamp(moved, 0, _sizes[feature] - 1) : moved;
        }

        return _states.GetValueOrDefault(KeyOf(point), stopsAtEdge ? Moves.Impossible : Moves.Overflow);
    });

    private static int[] Ranks<T>(T[] values, IComparer<T> order)
    {
        T[] distinct = [.. values.Distinct().Order(order)];
        return Array.ConvertAll(values, value => Array.BinarySearch(distinct, value, order));
    }

    private static ulong KeyOf(int[] point) => XxHash3.HashToUInt64(MemoryMarshal.AsBytes(point.AsSpan()));

    /// <summary>Adds to a feature's rank, or sets it. The default changes nothing.</summary>
    internal readonly record struct Change(int Feature, int Amount, bool Sets);

    internal readonly record struct Shift(Change First, Change Second, Change Third);
}
