using System.Runtime.InteropServices;

namespace Lolipop.Core.Problems;

/// <summary>Distinct contexts, numbered as they are added, with their values end to end in shared blocks.</summary>
internal sealed class ContextTable
{
    private readonly RunList<double> _numbers = new();
    private readonly RunList<string?> _categories = new();
    private readonly List<(Run Numbers, Run Categories)> _rows = [];
    private readonly Dictionary<ulong, int> _byHash = [];

    public int Count => _rows.Count;

    public FeatureValues this[int index] => new(_numbers[_rows[index].Numbers], _categories[_rows[index].Categories]);

    /// <summary>The index of a context, which is added when it is new.</summary>
    public int Add(Context context)
    {
        // Of two contexts with one hash, the later takes the next key that is free.
        for (var key = context.Hash; ; key++)
        {
            ref var index = ref CollectionsMarshal.GetValueRefOrAddDefault(_byHash, key, out var taken);
            if (!taken)
            {
                index = Count;
                _rows.Add((_numbers.Add(context.Values.Numbers), _categories.Add(context.Values.Categories)));
                return index;
            }

            if (this[index].SameAs(context.Values))
            {
                return index;
            }
        }
    }
}
