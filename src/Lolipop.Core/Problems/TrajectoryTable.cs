using System.Collections;
using System.Runtime.InteropServices;

namespace Lolipop.Core.Problems;

/// <summary>
/// Trajectories in a few flat lists. As objects, the million of a large fit would take several times the memory, and every
/// request would wait while the garbage collector moved them. Reading one as a <see cref="Trajectory"/> makes a copy.
/// </summary>
internal sealed class TrajectoryTable : IReadOnlyList<Trajectory>
{
    private readonly List<Step> _steps;
    private readonly List<Row> _rows;

    public TrajectoryTable()
        : this(new ContextTable(), [], [])
    {
    }

    private TrajectoryTable(ContextTable contexts, List<Step> steps, List<Row> rows) =>
        (Contexts, _steps, _rows) = (contexts, steps, rows);

    /// <summary>The contexts of these trajectories, and of those that they were picked from.</summary>
    public ContextTable Contexts { get; }

    public int Count => _rows.Count;

    public IEnumerable<int> Indices => Enumerable.Range(0, Count);

    public Trajectory this[int index] => new(Contexts[ContextOf(index)].ToContext(), [.. StepsOf(index)], ModelVersionOf(index));

    /// <summary>The trajectories themselves if they are a table, and otherwise a copy.</summary>
    public static TrajectoryTable Of(IEnumerable<Trajectory> trajectories) => trajectories as TrajectoryTable ?? Copy(trajectories);

    public static TrajectoryTable Copy(IEnumerable<Trajectory> trajectories)
    {
        var table = new TrajectoryTable();
        foreach (var trajectory in trajectories)
        {
            table.Add(trajectory);
        }

        return table;
    }

    public void Add(Trajectory trajectory)
    {
        _rows.Add(new Row(Contexts.Add(trajectory.Context), _steps.Count, trajectory.Steps.Length, trajectory.ModelVersion));
        _steps.AddRange(trajectory.Steps);
    }

    /// <summary>An index into <see cref="Contexts"/>.</summary>
    public int ContextOf(int index) => _rows[index].Context;

    public ReadOnlySpan<Step> StepsOf(int index) =>
        CollectionsMarshal.AsSpan(_steps).Slice(_rows[index].FirstStep, _rows[index].Steps);

    public long ModelVersionOf(int index) => _rows[index].ModelVersion;

    /// <summary>Some of the trajectories, in the order given. They share this table's steps and contexts.</summary>
    public TrajectoryTable Pick(IEnumerable<int> indices) => new(Contexts, _steps, [.. indices.Select(index => _rows[index])]);

    public TrajectoryTable Latest(int count) => count < Count ? Pick(Enumerable.Range(Count - count, count)) : this;

    public IEnumerator<Trajectory> GetEnumerator() => Indices.Select(index => this[index]).GetEnumerator();

    IEnumerator IEnumerable.GetEnumerator() => GetEnumerator();

    private readonly record struct Row(int Context, int FirstStep, int Steps, long ModelVersion);
}
