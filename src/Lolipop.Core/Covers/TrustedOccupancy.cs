using Lolipop.Core.Planning;

namespace Lolipop.Core.Covers;

/// <summary>
/// The paper's definition of trusted transitions: (s, a, s′) is trusted when the best ratio of (s, a), times P̂(s′ | s, a),
/// is at least 1/ζ. Each layer's ratios need the trusted transitions of the layers before it.
/// </summary>
internal static class TrustedOccupancy
{
    /// <summary>Carries the first layer's program forward to <paramref name="layer"/>, trusting transitions on the way.</summary>
    public static CoverProgram Extend(CoverProgram first, int layer, Mdp estimate, double zeta, ICoverSolver solver)
    {
        var program = first;
        while (program.Layer < layer)
        {
            var kernel = estimate[program.Layer].Transitions;
            program = program.Then(double.IsPositiveInfinity(zeta) ? kernel : Trust(program, kernel, zeta, solver));
        }

        return program;
    }

    /// <summary>The best route to every reachable state at the program's layer.</summary>
    public static Route[] Routes(CoverProgram program, ICoverSolver solver) => program.Layer == 0
        ? Array.ConvertAll(program.Targets, state => new Route(state, program.Start[state], 0, []))
        : solver.Solve(program, program.Targets);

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
