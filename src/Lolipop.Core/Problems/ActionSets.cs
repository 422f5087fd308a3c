namespace Lolipop.Core.Problems;

/// <summary>The actions allowed in each state, in ascending order.</summary>
internal sealed class ActionSets
{
    private readonly int[][] _byState;
    private readonly bool[] _allowed;

    public ActionSets(int actions, int[][] byState)
    {
        (Actions, _byState, _allowed) = (actions, byState, new bool[byState.Length * actions]);
        Pairs = [.. byState.SelectMany((allowed, state) => allowed.Select(action => Pair(state, action)))];
        foreach (var pair in Pairs)
        {
            _allowed[pair] = true;
        }
    }

    public int States => _byState.Length;

    public int Actions { get; }

    /// <summary>Whether there are so many states that each is met by few episodes, and work for each one adds up.</summary>
    public bool IsLarge => States > 64;

    /// <summary>The number of allowed pairs: the paper's SA.</summary>
    public int Count => Pairs.Length;

    /// <summary>The index of each allowed pair, ascending.</summary>
    public int[] Pairs { get; }

    public int[] this[int state] => _byState[state];

    public static ActionSets All(int states, int actions) =>
        new(actions, [.. Enumerable.Repeat(Enumerable.Range(0, actions).ToArray(), states)]);

    /// <summary>The index of a state and an action in a table of all pairs.</summary>
    public int Pair(int state, int action) => (state * Actions) + action;

    public bool Contains(int state, int action) =>
        (uint)state < (uint)States && (uint)action < (uint)Actions && _allowed[Pair(state, action)];

    public ActionSets Without(IReadOnlyCollection<int> removed) =>
        removed.Count == 0 ? this : new(Actions, [.. _byState.Select(actions => actions.Except(removed).ToArray())]);

    /// <summary>The first state with no action, or -1.</summary>
    public int FirstEmptyState() => Array.FindIndex(_byState, actions => actions.Length == 0);
}
