using System.Collections;

namespace Lolipop.Core.Problems;

/// <summary>
/// Trajectories in a few large arrays. As objects, the million of a large fit would take several times the memory, and every
/// request would wait while the garbage collector moved them. Reading one as a <see cref="Trajectory"/> makes a copy.
/// </summary>
internal sealed class TrajectoryTable : IReadOnlyList<Trajectory>
{
    private readonly RunList<Step> _steps;
    private readonly List<Row> _rows;

    public TrajectoryTable(int capacity = 0)
        : this(new ContextTable(), new RunList<Step>(), new List<Row>(capacity))
    {
    }

    private TrajectoryTable(ContextTable contexts, RunList<Step> steps, List<Row> rows) =>
        (Contexts, _steps, _rows) = (contexts, steps, rows);

    /// <summary>The contexts of these trajectories, and of those that they were picked from.</summary>
    public ContextTable Contexts { get; }

    public int Count => _rows.Count;

    public IEnumerable<int> Indices => Enumerable.Range(0, Count);

    public IEnumerable<double> Returns => Indices.Select(index => Trajectory.ReturnOf(StepsOf(index)));

    public Trajectory this[int index] => new(Contexts[ContextOf(index)].ToContext(), [.. StepsOf(index)], ModelVersionOf(index));

    /// <summary>The episodes themselves if they are a table, and otherwise a copy.</summary>
    public static TrajectoryTable Of(IReadOnlyList<Trajectory> episodes) => episodes as TrajectoryTable ?? Copy(episodes, 0);

    public static TrajectoryTable Copy(IReadOnlyList<Trajectory> episodes, int capacity)
    {
        var table = new TrajectoryTable(Math.Max(capacity, episodes.Count));
        foreach (var episode in episodes)
        {
            table.Add(episode);
        }

        return table;
    }

    public void Add(Trajectory trajectory) =>
        _rows.Add(new Row(trajectory.ModelVersion, Contexts.Add(trajectory.Context), _steps.Add(trajectory.Steps)));

    /// <summary>An index into <see cref="Contexts"/>.</summary>
    public int ContextOf(int index) => _rows[index].Context;

    public ReadOnlySpan<Step> StepsOf(int index) => _steps[_rows[index].Steps];

    public long ModelVersionOf(int index) => _rows[index].ModelVersion;

    /// <summary>Some of the trajectories, in the order given. They share this table's steps and contexts.</summary>
    public TrajectoryTable Pick(IEnumerable<int> indices) => new(Contexts, _steps, [.. indices.Select(index => _rows[index])]);

    public TrajectoryTable Latest(int count) => count < Count ? Pick(Enumerable.Range(Count - count, count)) : this;

    public IEnumerator<Trajectory> GetEnumerator() => Indices.Select(index => this[index]).GetEnumerator();

    IEnumerator IEnumerable.GetEnumerator() => GetEnumerator();

    private readonly record struct Row(long ModelVersion, int Context, Run Steps);
}
