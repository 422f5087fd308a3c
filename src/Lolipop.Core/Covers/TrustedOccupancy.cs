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
            var trusted = double.IsPositiveInfinity(zeta) ? kernel : Trust(program, kernel, zeta, solver);
            program = program with { Trusted = [.. program.Trusted, trusted] };
        }

        return program;
    }

    /// <summary>The best route to every reachable state at the program's layer.</summary>
    public static Route[] Routes(CoverProgram program, ICoverSolver solver) => program.Layer == 0
        ? Array.ConvertAll(program.ReachableStates(), state => new Route(state, program.Start[state], 0, []))
        : solver.Solve(program, program.ReachableStates());

    private static Transitions Trust(CoverProgram program, Transitions kernel, double zeta, ICoverSolver solver)
    {
        var trusted = new Transitions(kernel.Pairs, program.Layer == 0 ? 0 : kernel.Count);
        foreach (var route in Routes(program, solver))
        {
            foreach (var action in program.Allowed[route.Target])
            {
                var (pair, threshold) = (program.Allowed.Pair(route.Target, action), 1 / (zeta * program.Ratio(route, action)));
                foreach (var edge in kernel[pair])
                {
                    if (edge.Probability >= threshold)
                    {
                        trusted.Add(pair, edge);
                    }
                }
            }
        }

        return trusted;
    }
}
