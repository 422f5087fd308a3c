using System.Numerics.Tensors;
using Lolipop.Core.Planning;

namespace Lolipop.Core.Covers;

/// <summary>
/// The paper's definition of trusted transitions: (s, a, s′) is trusted when the best ratio of (s, a), times P̂(s′ | s, a),
/// is at least 1/ζ. Each layer's ratios need the trusted transitions of the layers before it.
/// </summary>
internal static class TrustedOccupancy
{
    /// <summary>Carries the first layer's program forward to <paramref name="layer"/>, trusting transitions on the way.</summary>
    public static CoverProgram Extend(
        CoverProgram first, int layer, Mdp estimate, double zeta, ICoverSolver solver, CancellationToken cancellation = default)
    {
        var program = first;
        while (program.Layer < layer)
        {
            cancellation.ThrowIfCancellationRequested();
            var kernel = estimate[program.Layer].Transitions;
            program = program.Then(double.IsPositiveInfinity(zeta) ? kernel : Trust(program, kernel, zeta, solver));
        }

        return program;
    }

    /// <summary>The best route to every reachable state at the program's layer.</summary>
    public static Route[] Routes(CoverProgram program, ICoverSolver solver) => Routes(program, solver, program.Targets);

    /// <summary>The best route to some of them.</summary>
    public static Route[] Routes(CoverProgram program, ICoverSolver solver, int[] targets) => program.Layer == 0
        ? Array.ConvertAll(targets, state => new Route(state, program.Start[state], 0, []))
        : solver.Solve(program, targets);

    /// <summary>
    /// The part of the greedy policy's estimated occupancy at the program's layer that trusted transitions carry.
    /// </summary>
    public static double Share(CoverProgram program, Mdp estimate)
    {
        var kernels = estimate.Kernels(program.Layer);
        if (program.TrustsAll(kernels))
        {
            return 1;
        }

        var occupancy = Occupancy.Of(program.Plan.Greedy.Table, program.Start, kernels, program.Allowed);
        var estimated = TensorPrimitives.Sum<double>(occupancy.AsSpan(^estimate.States..));
        return estimated > 0 ? Math.Min(1, TensorPrimitives.Sum<double>(program.GreedyReach) / estimated) : 1;
    }

    private static Transitions Trust(CoverProgram program, Transitions kernel, double zeta, ICoverSolver solver)
    {
        var trusted = kernel.WithNoRows();
        foreach (var route in Routes(program, solver))
        {
            foreach (var action in program.Allowed[route.Target])
            {
                var threshold = 1 / (zeta * program.Ratio(route, action));
                trusted.CopyRow(kernel, program.Allowed.Pair(route.Target, action), threshold);
            }
        }

        return trusted;
    }
}
