namespace Lolipop.Core.Planning;

/// <summary>A way to a next state, with the mean reward earned on it.</summary>
internal readonly record struct Edge(int Next, double Probability, double Reward);

/// <summary>
/// A sparse transition kernel with a row for each pair. What a row lacks of 1 ends the episode, or isn't trusted.
/// </summary>
internal sealed class Transitions
{
    private readonly (int First, int Count)[] _rows;
    private Edge[] _edges;
    private int _count;
    private Transitions? _intactFrom;

    public Transitions(int pairs, int capacity) => (_rows, _edges) = (new (int, int)[pairs], new Edge[capacity]);

    private Transitions(Transitions whole) =>
        (_rows, _edges, _count, _intactFrom) = (new (int, int)[whole._rows.Length], whole._edges, whole._count, whole);

    public ReadOnlySpan<Edge> this[int pair] => _edges.AsSpan(_rows[pair].First, _rows[pair].Count);

    /// <summary>Adds an edge. A pair's edges must be added together. They are kept in order, one to each state.</summary>
    public void Add(int pair, Edge edge)
    {
        ref var row = ref _rows[pair];
        var at = _count;
        while (at > _count - row.Count && _edges[at - 1].Next > edge.Next)
        {
            at--;
        }

        if (at > _count - row.Count && _edges[at - 1] is var same && same.Next == edge.Next)
        {
            var probability = same.Probability + edge.Probability;
            var reward = ((same.Probability * same.Reward) + (edge.Probability * edge.Reward)) / probability;
            _edges[at - 1] = new Edge(edge.Next, probability, reward);
            return;
        }

        if (_count == _edges.Length)
        {
            Array.Resize(ref _edges, Math.Max(4, 2 * _count));
        }

        row = (row.Count == 0 ? _count : row.First, row.Count + 1);
        for (var moved = _count++; moved > at; moved--)
        {
            _edges[moved] = _edges[moved - 1];
        }

        _edges[at] = edge;
    }

    /// <summary>Empties a kernel in which only these pairs have edges.</summary>
    public void Clear(ReadOnlySpan<int> pairs)
    {
        _count = 0;
        foreach (var pair in pairs)
        {
            _rows[pair] = default;
        }
    }

    public Transitions Copy()
    {
        var copy = new Transitions(_rows.Length, _count + 16) { _count = _count };
        _rows.CopyTo(copy._rows, 0);
        _edges.AsSpan(0, _count).CopyTo(copy._edges);
        return copy;
    }

    /// <summary>An empty kernel to <see cref="CopyRow"/> into. It shares this one's edges until a row loses some.</summary>
    public Transitions WithNoRows() => new(this);

    /// <summary>Takes a row from the kernel that this came from, without its edges below a probability.</summary>
    public void CopyRow(Transitions whole, int pair, double threshold)
    {
        var (first, count) = whole._rows[pair];
        var kept = 0;
        for (var i = 0; i < count; i++)
        {
            if (whole._edges[first + i].Probability >= threshold && kept++ < i)
            {
                _edges = _edges == whole._edges ? whole._edges[.._count] : _edges;
                _edges[first + kept - 1] = whole._edges[first + i];
            }
        }

        _rows[pair] = (first, kept);
        if (kept < count)
        {
            _intactFrom = null;
        }
    }

    /// <summary>Whether this is <paramref name="whole"/>, or took each of its rows from there with every edge.</summary>
    public bool LostNothingOf(Transitions whole) => this == whole || _intactFrom == whole;

    /// <summary>Σ P(s′ | pair) · values[s′].</summary>
    public double Expect(int pair, ReadOnlySpan<double> values)
    {
        var sum = 0.0;
        foreach (var edge in this[pair])
        {
            sum += edge.Probability * values[edge.Next];
        }

        return sum;
    }

    /// <summary>Moves <paramref name="mass"/> from a pair to its next states.</summary>
    public void Spread(int pair, double mass, Span<double> next)
    {
        foreach (var edge in this[pair])
        {
            next[edge.Next] += mass * edge.Probability;
        }
    }
}
