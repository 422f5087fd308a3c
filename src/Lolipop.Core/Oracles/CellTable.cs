using Lolipop.Core.Problems;

namespace Lolipop.Core.Oracles;

/// <summary>A model's part for each cell that has one, found by layer and pair.</summary>
internal sealed class CellTable<T>
    where T : class
{
    private readonly T?[]?[] _layers;

    public CellTable(Problem problem, IEnumerable<T> parts, Func<T, Cell> cellOf)
    {
        _layers = new T?[]?[problem.Horizon];
        foreach (var part in parts)
        {
            var (layer, state, action) = cellOf(part);
            var pairs = _layers[layer] ??= new T?[problem.States.Count * problem.Actions.Count];
            pairs[problem.Declared.Pair(state, action)] = part;
        }
    }

    public T? this[int layer, int pair] => _layers[layer]?[pair];
}
