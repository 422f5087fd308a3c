using System.Numerics.Tensors;
using Lolipop.Core.Covers;

namespace Lolipop.Optimization.Programs;

/// <summary>
/// Line 8 of Algorithm 1 as a linear program. With t = SA/(SA + η · regret) and y = t · occupancy, maximising the ratio is
/// maximising y's reach subject to t + (η/SA) · Σ y · gap = 1. Reach and regret share the one block of variables y.
/// </summary>
internal sealed class CharnesCooperSolver : ICoverSolver
{
    public string Name => "lp";

    public Route[] Solve(CoverProgram program, int[] targets)
    {
        var last = program.Layer - 1;
        using var linear = new OccupancyProgram(program.Allowed, program.Start, program.Trusted.AsSpan(0, last));
        var price = program.Eta / program.Allowed.Count;
        linear.Constrain((step, pair) => price * program.Plan.Gaps(step)[pair], 1, 1).SetCoefficient(linear.Scale, 1);

        return Array.ConvertAll(targets, target =>
        {
            var arrived = new double[program.Allowed.States];
            arrived[target] = 1;
            linear.Maximise((step, pair) => step == last ? program.Trusted[last].Expect(pair, arrived) : 0);
            return Follow(program, target, arrived, linear.Solution());
        });
    }

    /// <summary>
    /// Reads the policy off a vertex, which takes one action wherever it has mass, and evaluates it exactly.
    /// It is greedy where it never goes, and where the target is out of its reach.
    /// </summary>
    private static Route Follow(CoverProgram program, int target, double[] reach, double[][] occupancy)
    {
        var (allowed, states) = (program.Allowed, program.Allowed.States);
        var actions = new ushort[program.Layer * states];
        var regret = new double[states];
        for (var step = program.Layer - 1; step >= 0; step--)
        {
            var (kernel, reachAfter, regretAfter) = (program.Trusted[step], reach, regret);
            (reach, regret) = (new double[states], new double[states]);
            for (var state = 0; state < states; state++)
            {
                var masses = occupancy[step].AsSpan(allowed.Pair(state, 0), allowed.Actions);
                var action = TensorPrimitives.IndexOfMax(masses);
                if (masses[action] == 0 || kernel.Expect(allowed.Pair(state, action), reachAfter) == 0)
                {
                    action = program.Plan.Greedy[step, state];
                }

                actions[(step * states) + state] = (ushort)action;
                reach[state] = kernel.Expect(allowed.Pair(state, action), reachAfter);
                regret[state] = program.Plan.Gap(step, state, action) + kernel.Expect(allowed.Pair(state, action), regretAfter);
            }
        }

        return new Route(
            target, TensorPrimitives.Dot(program.Start, reach), TensorPrimitives.Dot(program.Start, regret), actions);
    }
}
