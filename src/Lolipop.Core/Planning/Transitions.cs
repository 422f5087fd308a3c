namespace Lolipop.Core.Planning;

/// <summary>A way to a next state, with the mean reward earned on it.</summary>
internal readonly record struct Edge(int Next, double Probability, double Reward);

/// <summary>
/// A sparse transition kernel with a row for each pair. What a row lacks of 1 ends the episode, or isn't trusted.
/// </summary>
internal sealed class Transitions(int pairs, int capacity)
{
    private readonly (int First, int Count)[] _rows = new (int, int)[pairs];
    private Edge[] _edges = new Edge[capacity];

    /// <summary>The number of edges in all rows.</summary>
    public int Count { get; private set; }

    public int Pairs => _rows.Length;

    public ReadOnlySpan<Edge> this[int pair] => _edges.AsSpan(_rows[pair].First, _rows[pair].Count);

    /// <summary>Adds an edge. A pair's edges must be added together, and those to one state are merged when adjacent.</summary>
    public void Add(int pair, Edge edge)
    {
        ref var row = ref _rows[pair];
        if (row.Count > 0 && _edges[Count - 1] is var last && last.Next == edge.Next)
        {
            var probability = last.Probability + edge.Probability;
            var reward = ((last.Probability * last.Reward) + (edge.Probability * edge.Reward)) / probability;
            _edges[Count - 1] = new Edge(edge.Next, probability, reward);
            return;
        }

        if (Count == _edges.Length)
        {
            Array.Resize(ref _edges, Math.Max(4, 2 * Count));
        }

        row = (row.Count == 0 ? Count : row.First, row.Count + 1);
        _edges[Count++] = edge;
    }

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
