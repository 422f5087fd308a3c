using System.Collections;

namespace Lolipop.Core.Problems;

/// <summary>
/// Trajectories in a few large arrays. As objects, the million of a large fit would take several times the memory, and every
/// request would wait while the garbage collector moved them. Reading one as a <see cref="Trajectory"/> makes a copy.
/// </summary>
internal sealed class TrajectoryTable : IReadOnlyList<Trajectory>
{
    private readonly RunList<Step> _steps;
    private readonly RunList<float> _probabilities;
    private readonly List<Row> _rows;

    public TrajectoryTable(int capacity = 0)
        : this(new ContextTable(), new RunList<Step>(), new RunList<float>(), new List<Row>(capacity))
    {
    }

    private TrajectoryTable(ContextTable contexts, RunList<Step> steps, RunList<float> probabilities, List<Row> rows) =>
        (Contexts, _steps, _probabilities, _rows) = (contexts, steps, probabilities, rows);

    /// <summary>The contexts of these trajectories, and of those that they were picked from.</summary>
    public ContextTable Contexts { get; }

    public int Count => _rows.Count;

    public IEnumerable<int> Indices => Enumerable.Range(0, Count);

    public IEnumerable<double> Returns => Indices.Select(index => Trajectory.ReturnOf(StepsOf(index)));

    public Trajectory this[int index] => new(Contexts[ContextOf(index)].ToContext(), [.. StepsOf(index)], ModelVersionOf(index))
    {
        Time = TimeOf(index),
        Duration = DurationOf(index),
        LoggedProbabilities = [.. LoggedProbabilitiesOf(index)],
        CutOffIn = CutOffIn(index),
    };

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

    public void Add(Trajectory trajectory) => _rows.Add(new Row(
        trajectory.Time,
        trajectory.Duration,
        (int)trajectory.ModelVersion,
        Contexts.Add(trajectory.Context),
        _steps.Add(trajectory.Steps),
        _probabilities.Add(trajectory.LoggedProbabilities is [] ? [] : Narrowed(trajectory.LoggedProbabilities)),
        (short)(trajectory.CutOffIn ?? -1)));

    /// <summary>An index into <see cref="Contexts"/>.</summary>
    public int ContextOf(int index) => _rows[index].Context;

    public ReadOnlySpan<Step> StepsOf(int index) => _steps[_rows[index].Steps];

    public long ModelVersionOf(int index) => _rows[index].ModelVersion;

    public long TimeOf(int index) => _rows[index].Time;

    /// <summary>Rounded to single precision.</summary>
    public long DurationOf(int index) => (long)_rows[index].Duration;

    /// <summary>Rounded to single precision, which is enough to weigh a fit and not to report.</summary>
    public ReadOnlySpan<float> LoggedProbabilitiesOf(int index) => _probabilities[_rows[index].Probabilities];

    public int? CutOffIn(int index) => _rows[index].CutOffIn is >= 0 and var state ? state : null;

    /// <summary>Some of the trajectories, in the order given. They share this table's steps and contexts.</summary>
    public TrajectoryTable Pick(IEnumerable<int> indices) =>
        new(Contexts, _steps, _probabilities, [.. indices.Select(index => _rows[index])]);

    public TrajectoryTable Latest(int count) => count < Count ? Pick(Enumerable.Range(Count - count, count)) : this;

    public IEnumerator<Trajectory> GetEnumerator() => Indices.Select(index => this[index]).GetEnumerator();

    IEnumerator IEnumerable.GetEnumerator() => GetEnumerator();

    private static float[] Narrowed(double[] numbers) => Array.ConvertAll(numbers, number => (float)number);

    private readonly record struct Row(
        long Time, float Duration, int ModelVersion, int Context, Run Steps, Run Probabilities, short CutOffIn);
}
