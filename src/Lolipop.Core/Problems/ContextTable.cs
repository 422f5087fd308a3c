namespace Lolipop.Core.Problems;

/// <summary>Distinct contexts, numbered as they are added, with their values end to end in shared blocks.</summary>
internal sealed class ContextTable
{
    private const int MostSharedTexts = 100_000;

    private readonly HashSet<string> _texts = [];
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

    private int Append(FeatureValues values)
    {
        var categories = values.Categories.ToArray();
        foreach (ref var text in categories.AsSpan())
        {
            text = text is null ? null : Share(text);
        }

        _rows.Add((_numbers.Add(values.Numbers), _categories.Add(categories)));
        return Count - 1;
    }

    private string Share(string text)
    {
        if (!_texts.TryGetValue(text, out var shared) && _texts.Count < MostSharedTexts)
        {
            _texts.Add(text);
        }

        return shared ?? text;
    }

    /// <summary>Lets a set of bare indices be searched by context.</summary>
    private sealed class ByValues(ContextTable table) : IEqualityComparer<int>, IAlternateEqualityComparer<Context, int>
    {
        public int Create(Context context) => table.Append(context.Values);

        public bool Equals(Context context, int index) => table[index].SameAs(context.Values);

        public bool Equals(int first, int second) => first == second;

        public int GetHashCode(Context context) => context.GetHashCode();

        public int GetHashCode(int index) => table[index].ToContext().GetHashCode();
    }
}
