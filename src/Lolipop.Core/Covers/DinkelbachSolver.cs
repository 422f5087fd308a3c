using System.Buffers;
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
        var greedyReach = Occupancy.Of(program.Plan.Greedy.Table, program.Start, program.Trusted, program.Allowed)
            .AsSpan(^states..);
        var cells = ArrayPool<Cell>.Shared.Rent((program.Layer + 1) * states);
        Span<double> firstRatios = stackalloc double[Lanes];
        for (var first = 0; first < targets.Length; first += Lanes)
        {
            var block = targets.AsSpan(first, Math.Min(Lanes, targets.Length - first));
            var last = cells.AsSpan(program.Layer * states, states);
            last.Clear();
            firstRatios.Clear();
            for (var lane = 0; lane < block.Length; lane++)
            {
                last[block[lane]].Reach = last[block[lane]].Reach.WithElement(lane, 1);
                firstRatios[lane] = greedyReach[block[lane]] / program.Allowed.Count;
            }

            var best = Iterate(program, cells, Vector512.Create<double>(firstRatios));
            for (var lane = 0; lane < block.Length; lane++)
            {
                var actions = new ushort[program.Layer * states];
                for (var cell = 0; cell < actions.Length; cell++)
                {
                    actions[cell] = (ushort)cells[cell].Action[lane];
                }

                routes[first + lane] = new Route(block[lane], best.Reach[lane], best.Regret[lane], actions);
            }
        }

        ArrayPool<Cell>.Shared.Return(cells);
        return routes;
    }

    // The ratio rises in every round and there are finitely many policies, so the loop ends; a few rounds are typical.
    private static Cell Iterate(CoverProgram program, Cell[] cells, Vector512<double> ratio)
    {
        while (true)
        {
            for (var step = program.Layer - 1; step >= 0; step--)
            {
                BackUp(program, step, ratio * program.Eta, cells);
            }

            var total = default(Cell);
            for (var state = 0; state < program.Start.Length; state++)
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

    private static void BackUp(CoverProgram program, int step, Vector512<double> price, Cell[] cells)
    {
        var (allowed, kernel) = (program.Allowed, program.Trusted[step]);
        var gaps = program.Plan.Gaps(step);
        var greedy = program.Plan.Greedy.Table.Slice(step * allowed.States, allowed.States);
        var next = cells.AsSpan((step + 1) * allowed.States, allowed.States);
        for (var state = 0; state < allowed.States; state++)
        {
            var (best, bestScore) = (default(Cell), Vector512.Create(double.NegativeInfinity));
            foreach (var action in allowed[state])
            {
                var pair = allowed.Pair(state, action);
                var (reach, regret) = (Vector512<double>.Zero, Vector512.Create(gaps[pair]));
                foreach (ref readonly var edge in kernel[pair])
                {
                    ref readonly var after = ref next[edge.Next];
                    var probability = Vector512.Create(edge.Probability);
                    reach += probability * after.Reach;
                    regret += probability * after.Regret;
                }

                // The greedy action wins ties, so a route leaves the greedy policy only where that helps.
                var score = reach - (price * regret);
                var better = action == greedy[state]
                    ? Vector512.GreaterThanOrEqual(score, bestScore)
                    : Vector512.GreaterThan(score, bestScore);
                bestScore = Vector512.ConditionalSelect(better, score, bestScore);
                best.Reach = Vector512.ConditionalSelect(better, reach, best.Reach);
                best.Regret = Vector512.ConditionalSelect(better, regret, best.Regret);
                best.Action = Vector512.ConditionalSelect(better.AsInt64(), Vector512.Create((long)action), best.Action);
            }

            cells[(step * allowed.States) + state] = best;
        }
    }

    /// <summary>From one step and state, for each target in a block: the action to take and what follows from it.</summary>
    private struct Cell
    {
        public Vector512<double> Reach;
        public Vector512<double> Regret;
        public Vector512<long> Action;
    }
}
