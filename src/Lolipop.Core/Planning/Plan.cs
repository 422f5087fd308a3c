using System.Numerics.Tensors;
using Lolipop.Core.Problems;
using Lolipop.Core.Randomness;

namespace Lolipop.Core.Planning;

/// <summary>A solved MDP: its values V, its gaps V − Q, and the greedy policy π̂.</summary>
internal sealed class Plan
{
    private readonly ActionSets _allowed;
    private readonly double[] _values;
    private readonly double[] _gaps;
    private readonly ulong _salt;
    private ushort[]?[]? _turns;

    public Plan(ActionSets allowed, double[] values, double[] gaps, ulong salt)
    {
        (_allowed, _values, _gaps, _salt) = (allowed, values, gaps, salt);
        Horizon = (values.Length / allowed.States) - 1;
        Greedy = new Policy(allowed.States, Choose(turn: 0, out var tied));
        HasTies = tied;
    }

    public int Horizon { get; }

    public Policy Greedy { get; }

    public bool HasTies { get; }

    /// <summary>The optimal return from a distribution of start states.</summary>
    public double Value(ReadOnlySpan<double> start) => TensorPrimitives.Dot(start, _values.AsSpan(0, _allowed.States));

    public double Value(int step, int state) => _values[(step * _allowed.States) + state];

    public double Gap(int step, int state, int action) => Gaps(step)[_allowed.Pair(state, action)];

    /// <summary>One step's gaps, by pair.</summary>
    public ReadOnlySpan<double> Gaps(int step) =>
        _gaps.AsSpan(step * _allowed.States * _allowed.Actions, _allowed.States * _allowed.Actions);

    /// <summary>
    /// A fresh table of an optimal policy that takes, wherever actions tie, the one <paramref name="turn"/> after greedy's.
    /// </summary>
    public ushort[] GreedyTable(int turn) =>
        [.. HasTies && turn != 0 ? (_turns ??= new ushort[_allowed.Actions][])[turn] ??= Choose(turn, out _) : Greedy.Table];

    private ushort[] Choose(int turn, out bool tied)
    {
        var table = new ushort[Horizon * _allowed.States];
        Span<int> best = stackalloc int[_allowed.Actions];
        tied = false;
        for (var cell = 0; cell < table.Length; cell++)
        {
            var (row, count) = (cell * _allowed.Actions, 0);
            foreach (var action in _allowed[cell % _allowed.States])
            {
                if (_gaps[row + action] == 0)
                {
                    best[count++] = action;
                }
            }

            tied |= count > 1;
            var choice = count == 1 ? 0 : ((Draw.Mix(_salt, (ulong)cell) >> 32) + (ulong)turn) % (ulong)count;
            table[cell] = (ushort)best[(int)choice];
        }

        return table;
    }
}
