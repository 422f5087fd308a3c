using System.Collections;
using Lolipop.Core.Numerics;
using Lolipop.Core.Planning;
using Lolipop.Core.Problems;

namespace Lolipop.Core.Oracles;

/// <summary>The episodes of one fit, sorted by layer, state and action.</summary>
public sealed class TrainingSet
{
    private readonly Observation[] _observations;
    private readonly int[] _firstOfCell;
    private readonly List<int> _contextsInTable;

    internal TrainingSet(Problem problem, TrajectoryTable episodes, int layers, bool ignoreRewards = false)
    {
        (Problem, Episodes, Layers, IgnoresRewards) = (problem, episodes, layers, ignoreRewards);
        _firstOfCell = FindCells();
        _observations = new Observation[_firstOfCell[^1]];
        var mostContexts = Math.Min(episodes.Count, episodes.Contexts.Count);
        (Contexts, ContextCounts, _contextsInTable) = (new ContextList(this), new int[mostContexts], new List<int>(mostContexts));

        // Contexts are numbered as they first appear, so a model doesn't depend on how its table was filled.
        var (numbers, free) = (new int[episodes.Contexts.Count], _firstOfCell.ToArray());
        for (var episode = 0; episode < episodes.Count; episode++)
        {
            Pace.MayPause(episode);
            ref var number = ref numbers[episodes.ContextOf(episode)];
            if (number == 0)
            {
                _contextsInTable.Add(episodes.ContextOf(episode));
                number = _contextsInTable.Count;
            }

            ContextCounts[number - 1]++;
            var steps = episodes.StepsOf(episode);
            for (var step = 0; step < steps.Length; step++)
            {
                _observations[free[CellOf(step, steps[step])]++] =
                    new Observation(number - 1, NextOf(problem, steps, step), ignoreRewards ? 0 : steps[step].Reward);
            }
        }
    }

    /// <summary>The states, actions and features.</summary>
    public Problem Problem { get; }

    /// <summary>1 when all steps share one model, or else the horizon.</summary>
    public int Layers { get; }

    /// <summary>The distinct contexts.</summary>
    public IReadOnlyList<Context> Contexts { get; }

    /// <summary>The number of episodes in each context.</summary>
    internal int[] ContextCounts { get; }

    internal TrajectoryTable Episodes { get; }

    internal bool IgnoresRewards { get; }

    /// <summary>Everything that followed an action in a state at a layer, oldest first.</summary>
    public ReadOnlySpan<Observation> At(int layer, int state, int action)
    {
        ArgumentOutOfRangeException.ThrowIfGreaterThanOrEqual((uint)layer, (uint)Layers, nameof(layer));
        ArgumentOutOfRangeException.ThrowIfGreaterThanOrEqual((uint)state, (uint)Problem.States.Count, nameof(state));
        ArgumentOutOfRangeException.ThrowIfGreaterThanOrEqual((uint)action, (uint)Problem.Actions.Count, nameof(action));
        var cell = IndexOf(layer, state, action);
        return _observations.AsSpan(_firstOfCell[cell].._firstOfCell[cell + 1]);
    }

    internal static int NextOf(Problem problem, ReadOnlySpan<Step> steps, int step) =>
        step + 1 < steps.Length ? steps[step + 1].State
        : step + 1 < problem.Horizon ? Outcome.Ended
        : Observation.Unseen;

    /// <summary>The values of one of <see cref="Contexts"/>, without the copy that the list makes.</summary>
    internal FeatureValues ValuesOf(int context) => Episodes.Contexts[_contextsInTable[context]];

    /// <summary>A set like this one over other episodes.</summary>
    internal TrainingSet With(TrajectoryTable episodes) => new(Problem, episodes, Layers, IgnoresRewards);

    /// <summary>The layers, states and actions that have observations, in that order.</summary>
    internal IEnumerable<Cell> VisitedCells()
    {
        var (states, actions) = (Problem.States.Count, Problem.Actions.Count);
        for (var cell = 0; cell + 1 < _firstOfCell.Length; cell++)
        {
            if (_firstOfCell[cell + 1] > _firstOfCell[cell])
            {
                yield return new Cell(cell / (states * actions), cell / actions % states, cell % actions);
            }
        }
    }

    /// <summary>Where each cell's observations begin, and lastly where they all end.</summary>
    private int[] FindCells()
    {
        var first = new int[(Layers * Problem.States.Count * Problem.Actions.Count) + 1];
        for (var episode = 0; episode < Episodes.Count; episode++)
        {
            var steps = Episodes.StepsOf(episode);
            for (var step = 0; step < steps.Length; step++)
            {
                first[CellOf(step, steps[step]) + 1]++;
            }
        }

        for (var cell = 1; cell < first.Length; cell++)
        {
            first[cell] += first[cell - 1];
        }

        return first;
    }

    private int CellOf(int step, Step taken) => IndexOf(Layers == 1 ? 0 : step, taken.State, taken.Action);

    private int IndexOf(int layer, int state, int action) =>
        (((layer * Problem.States.Count) + state) * Problem.Actions.Count) + action;

    private sealed class ContextList(TrainingSet data) : IReadOnlyList<Context>
    {
        public int Count => data._contextsInTable.Count;

        public Context this[int index] => data.ValuesOf(index).ToContext();

        public IEnumerator<Context> GetEnumerator() => Enumerable.Range(0, Count).Select(index => this[index]).GetEnumerator();

        IEnumerator IEnumerable.GetEnumerator() => GetEnumerator();
    }
}
