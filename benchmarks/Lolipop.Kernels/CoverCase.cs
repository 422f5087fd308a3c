using Lolipop.Core.Covers;
using Lolipop.Core.Planning;

namespace Lolipop.Kernels;

/// <summary>
/// The costliest cover of an MDP: that of its last layer, which needs the trusted transitions of all the others.
/// </summary>
internal sealed class CoverCase(Mdp mdp, double[] start)
{
    private const double Eta = 1000;
    private const double Zeta = 1e7;

    private readonly CoverProgram _first = new(mdp.Allowed, start, Planner.Solve(mdp), Eta);

    /// <summary>Lines 7 to 10 of Algorithm 1: trust, routes, policies and weights.</summary>
    public PolicyCover Cover(ICoverSolver solver)
    {
        var (program, routes) = Routes(solver);
        var builder = new CoverBuilder(mdp, program.Plan);
        builder.Add(program, routes, search: false);
        return builder.Build((regret, _) => Eta * regret, start: null, trustedShare: 1);
    }

    /// <summary>Refuses to time two solvers that don't find the same ratios.</summary>
    public void RequireAgreement(ICoverSolver first, ICoverSolver second)
    {
        var (expected, found) = (Ratios(first), Ratios(second));
        if (expected.Count != found.Count || expected.Zip(found).Any(pair => Math.Abs((pair.Second / pair.First) - 1) > 1e-7))
        {
            throw new InvalidOperationException($"{first.Name} and {second.Name} disagree by more than 1e-7.");
        }
    }

    private List<double> Ratios(ICoverSolver solver)
    {
        var (program, routes) = Routes(solver);
        return [.. routes.SelectMany(route => mdp.Allowed[route.Target].Select(action => program.Ratio(route, action)))];
    }

    private (CoverProgram Program, Route[] Routes) Routes(ICoverSolver solver)
    {
        var program = TrustedOccupancy.Extend(_first, mdp.Horizon - 1, mdp, Zeta, solver);
        return (program, TrustedOccupancy.Routes(program, solver));
    }
}
