using System.Collections;
using Lolipop.Core.Numerics;
using Lolipop.Core.Planning;
using Lolipop.Core.Problems;

namespace Lolipop.Core.Oracles;

/// <summary>The layer that an episode's step teaches, or -1 to leave it out. It must give the same answer each time.</summary>
internal delegate int LayerChoice(int episode, int step, Step taken);

/// <summary>The episodes of one fit, sorted by layer, state and action.</summary>
public sealed class TrainingSet
{
    private readonly int[] _firstOfCell;
    private readonly Observation[] _observations;
    private readonly Origin[] _origins;
    private readonly List<int> _contextsInTable;

    internal TrainingSet(
        Problem problem, TrajectoryTable episodes, int layers, bool ignoreRewards = false, LayerChoice? layerOf = null)
    {
        Problem = problem;
        Episodes = episodes;
        Layers = layers;
        IgnoresRewards = ignoreRewards;
        LayersAreSteps = layerOf is null && layers > 1;
        layerOf ??= (_, step, _) => layers == 1 ? 0 : step;
        _firstOfCell = FindCells(layerOf);
        _observations = new Observation[_firstOfCell[^1]];
        _origins = new Origin[_observations.Length];
        ContextCounts = new int[Math.Min(episodes.Count, episodes.Contexts.Count)];
        _contextsInTable = new List<int>(ContextCounts.Length);
        Fill(layerOf);
    }

    private TrainingSet(TrainingSet whole, int[] firstOfCell, Observation[] observations, Origin[] origins)
    {
        Problem = whole.Problem;
        Episodes = whole.Episodes;
        Layers = whole.Layers;
        IgnoresRewards = whole.IgnoresRewards;
        LayersAreSteps = whole.LayersAreSteps;
        ContextCounts = whole.ContextCounts;
        _contextsInTable = whole._contextsInTable;
        _firstOfCell = firstOfCell;
        _observations = observations;
        _origins = origins;
    }

    /// <summary>The states, actions and features.</summary>
    public Problem Problem { get; }

    /// <summary>1 when all steps share one model, or else the horizon.</summary>
    public int Layers { get; }

    /// <summary>The distinct contexts.</summary>
    public IReadOnlyList<Context> Contexts => field ??= new ContextList(this);

    /// <summary>False when there is one layer, or when a built-in oracle's layers are groups of steps that act alike.</summary>
    internal bool LayersAreSteps { get; init; }

    /// <summary>The number of episodes in each context.</summary>
    internal int[] ContextCounts { get; }

    internal TrajectoryTable Episodes { get; }

    internal bool IgnoresRewards { get; }

    /// <summary>Every observation, cell by cell.</summary>
    internal ReadOnlySpan<Observation> Observations => _observations;

    /// <summary>Where each of <see cref="Observations"/> came from.</summary>
    internal ReadOnlySpan<Origin> Origins => _origins;

    /// <summary>Everything that followed an action in a state at a layer, oldest first.</summary>
    public ReadOnlySpan<Observation> At(int layer, int state, int action)
    {
        ArgumentOutOfRangeException.ThrowIfGreaterThanOrEqual((uint)layer, (uint)Layers, nameof(layer));
        ArgumentOutOfRangeException.ThrowIfGreaterThanOrEqual((uint)state, (uint)Problem.States.Count, nameof(state));
        ArgumentOutOfRangeException.ThrowIfGreaterThanOrEqual((uint)action, (uint)Problem.Actions.Count, nameof(action));
        return At(new Cell(layer, state, action));
    }

    internal ReadOnlySpan<Observation> At(Cell cell) => Observations[RangeOf(cell)];

    /// <summary>Where a cell's observations are among all of them.</summary>
    internal Range RangeOf(Cell cell) => _firstOfCell[cell.IndexIn(Problem)].._firstOfCell[cell.IndexIn(Problem) + 1];

    /// <summary>The values of one of <see cref="Contexts"/>, without the copy that the list makes.</summary>
    internal FeatureValues ValuesOf(int context) => Episodes.Contexts[_contextsInTable[context]];

    /// <summary>The observations of some of the episodes. The contexts stay those of all.</summary>
    internal TrainingSet Where(Predicate<int> keepsEpisode)
    {
        var firstOfCell = new int[_firstOfCell.Length];
        var kept = new List<int>();
        for (var cell = 1; cell < firstOfCell.Length; cell++)
        {
            for (var index = _firstOfCell[cell - 1]; index < _firstOfCell[cell]; index++)
            {
                if (keepsEpisode(_origins[index].Episode))
                {
                    kept.Add(index);
                }
            }

            firstOfCell[cell] = kept.Count;
        }

        return new TrainingSet(this, firstOfCell, [.. kept.Select(i => _observations[i])], [.. kept.Select(i => _origins[i])]);
    }

    /// <summary>This set with another observation in the place of each.</summary>
    internal TrainingSet With(Observation[] observations) => new(this, _firstOfCell, observations, _origins);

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
    private int[] FindCells(LayerChoice layerOf)
    {
        var first = new int[(Layers * Problem.States.Count * Problem.Actions.Count) + 1];
        for (var episode = 0; episode < Episodes.Count; episode++)
        {
            var steps = Episodes.StepsOf(episode);
            for (var step = 0; step < steps.Length; step++)
            {
                if (layerOf(episode, step, steps[step]) is >= 0 and var layer)
                {
                    first[new Cell(layer, steps[step].State, steps[step].Action).IndexIn(Problem) + 1]++;
                }
            }
        }

        for (var cell = 1; cell < first.Length; cell++)
        {
            first[cell] += first[cell - 1];
        }

        return first;
    }

    // Contexts are numbered as they first appear, so a model doesn't depend on how its table was filled.
    private void Fill(LayerChoice layerOf)
    {
        var (numbers, free) = (new int[Episodes.Contexts.Count], _firstOfCell.ToArray());
        for (var episode = 0; episode < Episodes.Count; episode++)
        {
            Pace.MayPause(episode);
            ref var number = ref numbers[Episodes.ContextOf(episode)];
            if (number == 0)
            {
                _contextsInTable.Add(Episodes.ContextOf(episode));
                number = _contextsInTable.Count;
            }

            ContextCounts[number - 1]++;
            var steps = Episodes.StepsOf(episode);
            for (var step = 0; step < steps.Length; step++)
            {
                if (layerOf(episode, step, steps[step]) is >= 0 and var layer)
                {
                    var index = free[new Cell(layer, steps[step].State, steps[step].Action).IndexIn(Problem)]++;
                    var next = step + 1 < steps.Length ? steps[step + 1].State : AfterLastStep(episode, step);
                    _observations[index] = new Observation(number - 1, next, IgnoresRewards ? 0 : steps[step].Reward);
                    _origins[index] = new Origin(episode, step);
                }
            }
        }
    }

    private int AfterLastStep(int episode, int step) =>
        step + 1 == Problem.Horizon ? Observation.Unseen : Episodes.CutOffIn(episode) ?? Outcome.Ended;

    private sealed class ContextList(TrainingSet data) : IReadOnlyList<Context>
    {
        public int Count => data._contextsInTable.Count;

        public Context this[int index] => data.ValuesOf(index).ToContext();

        public IEnumerator<Context> GetEnumerator() => Enumerable.Range(0, Count).Select(index => this[index]).GetEnumerator();

        IEnumerator IEnumerable.GetEnumerator() => GetEnumerator();
    }
}

/// <summary>The episode, by its index in the training set's table, and the step that an observation came from.</summary>
internal readonly record struct Origin(int Episode, int Step);
