namespace Lolipop.Core.Problems;

/// <summary>Distinct contexts, numbered as they are added, with their values end to end in shared blocks.</summary>
internal sealed class ContextTable
{
    private readonly RunList<double> _numbers = new();
    private readonly RunList<string?> _categories = new();
    private readonly List<(Run Numbers, Run Categories)> _rows = [];
    private readonly HashSet<int>.AlternateLookup<Context> _indices;

    public ContextTable() => _indices = new HashSet<int>(new ByValues(this)).GetAlternateLookup<Context>();

    public int Count => _rows.Count;

    public FeatureValues this[int index] => new(_numbers[_rows[index].Numbers], _categories[_rows[index].Categories]);

    /// <summary>The index of a context, which is added when it is new.</summary>
    public int Add(Context context)
    {
        if (_indices.TryGetValue(context, out var index))
        {
            return index;
        }

        _indices.Add(context);
        return Count - 1;
    }

    /// <summary>Lets a set of bare indices be searched by context.</summary>
    private sealed class ByValues(ContextTable table) : IEqualityComparer<int>, IAlternateEqualityComparer<Context, int>
    {
        public int Create(Context context)
        {
            table._rows.Add((table._numbers.Add(context.Values.Numbers), table._categories.Add(context.Values.Categories)));
            return table.Count - 1;
        }

        public bool Equals(Context context, int index) => table[index].SameAs(context.Values);

        public bool Equals(int first, int second) => first == second;

        public int GetHashCode(Context context) => context.GetHashCode();

        public int GetHashCode(int index) => table[index].ToContext().GetHashCode();
    }
}
