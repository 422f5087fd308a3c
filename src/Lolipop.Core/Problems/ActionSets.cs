using System.Buffers;

namespace Lolipop.Core.Problems;

/// <summary>
/// The actions allowed in each state, in ascending order. States that were given one array share a list, so that leaving
/// actions out costs as much as the different lists do, however many states there are.
/// </summary>
internal sealed class ActionSets
{
    private const int WordBits = 64;

    private readonly int[][] _lists;
    private readonly int[] _listOfState;
    private readonly int _words;
    private readonly ulong[] _bits;
    private int[]? _pairs;

    public ActionSets(int actions, int[][] byState)
        : this(actions, Share(byState, out var listOfState), listOfState)
    {
    }

    private ActionSets(int actions, int[][] lists, int[] listOfState)
    {
        Actions = actions;
        _lists = lists;
        _listOfState = listOfState;
        _words = (actions + WordBits - 1) / WordBits;
        _bits = new ulong[lists.Length * _words];
        for (var list = 0; list < lists.Length; list++)
        {
            Mark(lists[list], _bits.AsSpan(list * _words, _words));
        }

        foreach (var list in listOfState)
        {
            Count += lists[list].Length;
        }
    }

    public int States => _listOfState.Length;

    public int Actions { get; }

    /// <summary>Whether there are so many states that each is met by few episodes, and work for each one adds up.</summary>
    public bool IsLarge => States > 64;

    /// <summary>The number of allowed pairs: the paper's SA.</summary>
    public int Count { get; }

    /// <summary>The index of each allowed pair, ascending.</summary>
    public int[] Pairs => _pairs ??= ListPairs();

    public int[] this[int state] => _lists[_listOfState[state]];

    public static ActionSets All(int states, int actions) => new(actions, [[.. Enumerable.Range(0, actions)]], new int[states]);

    /// <summary>The index of a state and an action in a table of all pairs.</summary>
    public int Pair(int state, int action) => (state * Actions) + action;

    public bool Contains(int state, int action) =>
        (uint)state < (uint)States && (uint)action < (uint)Actions
        && IsMarked(_bits.AsSpan(_listOfState[state] * _words), action);

    public ActionSets Without(IReadOnlyCollection<int> removed) => removed.Count == 0 ? this : Filter(removed, keep: false);

    /// <summary>These sets with no actions but the <paramref name="offered"/> ones.</summary>
    public ActionSets Only(IReadOnlyCollection<int> offered) => Filter(offered, keep: true);

    /// <summary>The first state with no action, or -1.</summary>
    public int FirstEmptyState() =>
        Array.FindIndex(_lists, actions => actions.Length == 0) is var list and >= 0 ? Array.IndexOf(_listOfState, list) : -1;

    /// <summary>The different arrays, in the order of the first state that has each.</summary>
    private static int[][] Share(int[][] byState, out int[] listOfState)
    {
        var lists = new OrderedDictionary<int[], bool>();
        listOfState = new int[byState.Length];
        for (var state = 0; state < byState.Length; state++)
        {
            lists.TryAdd(byState[state], true, out listOfState[state]);
        }

        return [.. lists.Keys];
    }

    private static void Mark(ReadOnlySpan<int> actions, Span<ulong> bits)
    {
        foreach (var action in actions)
        {
            if ((uint)action < (uint)(bits.Length * WordBits))
            {
                bits[action / WordBits] |= 1UL << action;
            }
        }
    }

    private static bool IsMarked(ReadOnlySpan<ulong> bits, int action) => (bits[action / WordBits] & (1UL << action)) != 0;

    private ActionSets Filter(IReadOnlyCollection<int> actions, bool keep)
    {
        Span<ulong> named = stackalloc ulong[_words];
        Mark(actions as int[] ?? [.. actions], named);
        var lists = new int[_lists.Length][];
        var buffer = ArrayPool<int>.Shared.Rent(Actions);
        for (var list = 0; list < lists.Length; list++)
        {
            var count = 0;
            foreach (var action in _lists[list])
            {
                if (IsMarked(named, action) == keep)
                {
                    buffer[count++] = action;
                }
            }

            lists[list] = count == _lists[list].Length ? _lists[list] : buffer[..count];
        }

        ArrayPool<int>.Shared.Return(buffer);
        return new ActionSets(Actions, lists, _listOfState);
    }

    private int[] ListPairs()
    {
        var pairs = new int[Count];
        var count = 0;
        for (var state = 0; state < States; state++)
        {
            foreach (var action in this[state])
            {
                pairs[count++] = Pair(state, action);
            }
        }

        return pairs;
    }
}
