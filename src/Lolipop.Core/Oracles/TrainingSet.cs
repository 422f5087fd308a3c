using System.Runtime.InteropServices;
using Lolipop.Core.Planning;
using Lolipop.Core.Problems;

namespace Lolipop.Core.Oracles;

/// <summary>The episodes of one fit, sorted by layer, state and action.</summary>
public sealed class TrainingSet
{
    private readonly Observation[] _observations;
    private readonly int[] _firstOfCell;

    internal TrainingSet(Problem problem, IReadOnlyList<Trajectory> episodes, int layers, bool ignoreRewards = false)
    {
        (Problem, Episodes, Layers, IgnoresRewards) = (problem, episodes, layers, ignoreRewards);
        _firstOfCell = new int[(layers * problem.States.Count * problem.Actions.Count) + 1];
        foreach (var episode in episodes)
        {
            for (var step = 0; step < episode.Steps.Length; step++)
            {
                _firstOfCell[CellOf(step, episode.Steps[step]) + 1]++;
            }
        }

        for (var cell = 1; cell < _firstOfCell.Length; cell++)
        {
            _firstOfCell[cell] += _firstOfCell[cell - 1];
        }

        _observations = new Observation[_firstOfCell[^1]];
        var (indices, contexts, counts) = (new Dictionary<Context, int>(), new List<Context>(), new List<int>());
        int[] free = [.. _firstOfCell];
        foreach (var episode in episodes)
        {
            ref var context = ref CollectionsMarshal.GetValueRefOrAddDefault(indices, episode.Context, out var seen);
            if (!seen)
            {
                context = contexts.Count;
                contexts.Add(episode.Context);
                counts.Add(0);
            }

            counts[context]++;
            for (var step = 0; step < episode.Steps.Length; step++)
            {
                var reward = ignoreRewards ? 0 : episode.Steps[step].Reward;
                _observations[free[CellOf(step, episode.Steps[step])]++] =
                    new Observation(context, NextOf(problem, episode, step), reward);
            }
        }

        (Contexts, ContextCounts) = (contexts, counts);
    }

    /// <summary>The states, actions and features.</summary>
    public Problem Problem { get; }

    /// <summary>1 when all steps share one model, or else the horizon.</summary>
    public int Layers { get; }

    /// <summary>The distinct contexts.</summary>
    public IReadOnlyList<Context> Contexts { get; }

    /// <summary>The number of episodes in each context.</summary>
    internal IReadOnlyList<int> ContextCounts { get; }

    internal IReadOnlyList<Trajectory> Episodes { get; }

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

    internal static int NextOf(Problem problem, Trajectory episode, int step) =>
        step + 1 < episode.Steps.Length ? episode.Steps[step + 1].State
        : step + 1 < problem.Horizon ? Outcome.Ended
        : Observation.Unseen;

    /// <summary>A set like this one over other episodes.</summary>
    internal TrainingSet With(IReadOnlyList<Trajectory> episodes) => new(Problem, episodes, Layers, IgnoresRewards);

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

    private int CellOf(int step, Step taken) => IndexOf(Layers == 1 ? 0 : step, taken.State, taken.Action);

    private int IndexOf(int layer, int state, int action) =>
        (((layer * Problem.States.Count) + state) * Problem.Actions.Count) + action;
}
