using System.Buffers;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using System.Runtime.Intrinsics;
using Lolipop.Core.Planning;

namespace Lolipop.Core.Covers;

/// <summary>
/// Dinkelbach iteration. Given a ratio ρ that some policy attains, one backward induction maximises reach − ρ·η·regret,
/// which gives a better ratio unless ρ is the best. Targets share the transitions, so each takes one lane of a vector.
/// Where the processor's vectors are narrower than eight numbers, .NET uses several.
/// </summary>
internal sealed class DinkelbachSolver : ICoverSolver
{
    public const string SpecName = "dinkelbach";

    private const double Tolerance = 1e-12;

    public string Name => SpecName;

    private static int Lanes => Vector512<double>.Count;

    public Route[] Solve(CoverProgram program, int[] targets)
    {
        var (states, routes) = (program.Allowed.States, new Route[targets.Length]);
        var memory = ArrayPool<byte>.Shared.Rent((((program.Layer + 1) * states) + 1) * Unsafe.SizeOf<Cell>());
        var cells = Aligned(memory);
        Span<double> firstRatios = stackalloc double[Lanes];
        for (var first = 0; first < targets.Length; first += Lanes)
        {
            var block = targets.AsSpan(first, Math.Min(Lanes, targets.Length - first));
            var last = cells.Slice(program.Layer * states, states);
            last.Clear();
            firstRatios.Clear();
            for (var lane = 0; lane < block.Length; lane++)
            {
                last[block[lane]].Reach = last[block[lane]].Reach.WithElement(lane, 1);
                firstRatios[lane] = program.GreedyReach[block[lane]] / program.Allowed.Count;
            }

            var best = Iterate(program, cells, Vector512.Create<double>(firstRatios));
            for (var lane = 0; lane < block.Length; lane++)
            {
                routes[first + lane] = new Route(block[lane], best.Reach[lane], best.Regret[lane], Actions(program, cells, lane));
            }
        }

        ArrayPool<byte>.Shared.Return(memory);
        return routes;
    }

    // A vector that straddles two cache lines is slower to load. Should the collector move the array, only that gain is lost.
    private static Span<Cell> Aligned(byte[] memory)
    {
        var address = Unsafe.ByteOffset(ref Unsafe.NullRef<byte>(), ref memory[0]);
        return MemoryMarshal.Cast<byte, Cell>(memory.AsSpan((int)(-address & (Vector512<byte>.Count - 1))));
    }

    // The ratio rises in every round and there are finitely many policies, so the loop ends; a few rounds are typical.
    private static Cell Iterate(CoverProgram program, Span<Cell> cells, Vector512<double> ratio)
    {
        while (true)
        {
            for (var step = program.Layer - 1; step >= 0; step--)
            {
                BackUp(program, step, ratio * program.Eta, cells);
            }

            var total = default(Cell);
            foreach (var state in program.Reachable(0))
            {
                total.Reach += cells[state].Reach * program.Start[state];
                total.Regret += cells[state].Regret * program.Start[state];
            }

            var attained = total.Reach / (Vector512.Create((double)program.Allowed.Count) + (total.Regret * program.Eta));
            if (program.Eta == 0 || !Vector512.GreaterThanAny(attained, ratio * (1 + Tolerance)))
            {
                return total;
            }

            ratio = Vector512.Max(ratio, attained);
        }
    }

    private static void BackUp(CoverProgram program, int step, Vector512<double> price, Span<Cell> cells)
    {
        var (allowed, kernel) = (program.Allowed, program.Trusted[step]);
        var gaps = program.Plan.Gaps(step);
        var greedy = program.Plan.Greedy.Table.Slice(step * allowed.States, allowed.States);
        var next = cells.Slice((step + 1) * allowed.States, allowed.States);
        foreach (var state in program.Reachable(step))
        {
            // The greedy action wins ties, so a route leaves the greedy policy only where that helps.
            var (bestReach, bestRegret) = Expect(kernel[allowed.Pair(state, greedy[state])], gap: 0, next);
            var (bestScore, bestAction) = (bestReach - (price * bestRegret), Vector512.Create((long)greedy[state]));
            foreach (var action in allowed[state])
            {
                if (action != greedy[state])
                {
                    var pair = allowed.Pair(state, action);
                    var (reach, regret) = Expect(kernel[pair], gaps[pair], next);
                    var score = reach - (price * regret);
                    var better = Vector512.GreaterThan(score, bestScore);
                    bestScore = Vector512.ConditionalSelect(better, score, bestScore);
                    bestReach = Vector512.ConditionalSelect(better, reach, bestReach);
                    bestRegret = Vector512.ConditionalSelect(better, regret, bestRegret);
                    bestAction = Vector512.ConditionalSelect(better.AsInt64(), Vector512.Create((long)action), bestAction);
                }
            }

            ref var cell = ref cells[(step * allowed.States) + state];
            (cell.Reach, cell.Regret, cell.Action) = (bestReach, bestRegret, bestAction);
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static (Vector512<double>, Vector512<double>) Expect(ReadOnlySpan<Edge> edges, double gap, Span<Cell> next)
    {
        var (reach, regret) = (Vector512<double>.Zero, Vector512.Create(gap));
        foreach (ref readonly var edge in edges)
        {
            ref readonly var after = ref next[edge.Next];
            var probability = Vector512.Create(edge.Probability);
            reach += probability * after.Reach;
            regret += probability * after.Regret;
        }

        return (reach, regret);
    }

    // A route is greedy in the states that nothing reaches, whose cells were never filled in.
    private static ushort[] Actions(CoverProgram program, Span<Cell> cells, int lane)
    {
        var states = program.Allowed.States;
        var actions = program.Plan.Greedy.Table[..(program.Layer * states)].ToArray();
        for (var step = 0; step < program.Layer; step++)
        {
            foreach (var state in program.Reachable(step))
            {
                actions[(step * states) + state] = (ushort)cells[(step * states) + state].Action[lane];
            }
        }

        return actions;
    }

    /// <summary>From one step and state, for each target in a block: the action to take and what follows from it.</summary>
    private struct Cell
    {
        public Vector512<double> Reach;
        public Vector512<double> Regret;
        public Vector512<long> Action;
    }
}
