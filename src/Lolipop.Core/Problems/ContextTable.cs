using System.Runtime.InteropServices;

namespace Lolipop.Core.Problems;

/// <summary>Distinct contexts, numbered as they are added, with their values end to end in two lists.</summary>
internal sealed class ContextTable
{
    private readonly List<double> _numbers = [];
    private readonly List<string?> _categories = [];
    private readonly List<(int Numbers, int Categories)> _bounds = [(0, 0)];
    private readonly Dictionary<ulong, int> _byHash = [];

    public int Count => _bounds.Count - 1;

    public FeatureValues this[int index]
    {
        get
        {
            var (start, end) = (_bounds[index], _bounds[index + 1]);
            return new FeatureValues(
                CollectionsMarshal.AsSpan(_numbers)[start.Numbers..end.Numbers],
                CollectionsMarshal.AsSpan(_categories)[start.Categories..end.Categories]);
        }
    }

    /// <summary>The index of a context, which is added when it is new.</summary>
    public int Add(Context context)
    {
        // Of two contexts with one hash, the later takes the next key that is free.
        for (var key = context.Hash; ; key++)
        {
            ref var index = ref CollectionsMarshal.GetValueRefOrAddDefault(_byHash, key, out var taken);
            if (!taken)
            {
                return index = Append(context.Values);
            }

            if (this[index].SameAs(context.Values))
            {
                return index;
            }
        }
    }

    private int Append(FeatureValues values)
    {
        _numbers.AddRange(values.Numbers);
        _categories.AddRange(values.Categories);
        _bounds.Add((_numbers.Count, _categories.Count));
        return Count - 1;
    }
}
