using Google.OrTools.LinearSolver;
using Lolipop.Core.Input;
using Lolipop.Core.Planning;
using Lolipop.Core.Problems;
using Lolipop.Optimization.Native;

namespace Lolipop.Optimization.Programs;

/// <summary>
/// A linear program on GLOP over occupancy measures: a variable for each step and pair that can be reached, and the flow
/// equations that make them some policy's occupancy, times <see cref="Scale"/>. Its users add an objective and constraints.
/// </summary>
internal sealed class OccupancyProgram : IDisposable
{
    private const int TimeLimitSeconds = 60;

    /// <summary>
    /// No mass exceeds 1. Saying so loosely keeps rounding from making the program unbounded, and adds no vertex.
    /// </summary>
    private const double MassBound = 2;

    private readonly Solver _solver = CreateSolver();
    private readonly List<(int Step, int Pair, Variable Mass)> _variables = [];
    private readonly ActionSets _allowed;
    private readonly int _steps;

    /// <summary>Builds the program for one step more than there are <paramref name="kernels"/>.</summary>
    public OccupancyProgram(ActionSets allowed, double[] start, ReadOnlySpan<Transitions> kernels)
    {
        (_allowed, _steps) = (allowed, kernels.Length + 1);
        _solver.SetTimeLimit(TimeLimitSeconds * 1000);
        Scale = _solver.MakeNumVar(0, MassBound, "");

        var balances = new Constraint?[allowed.States];
        foreach (var (state, probability) in start.Index().Where(first => first.Item > 0))
        {
            Balance(balances, state).SetCoefficient(Scale, -probability);
        }

        for (var step = 0; step < _steps; step++)
        {
            balances = AddStep(step, balances, step < kernels.Length ? kernels[step] : null);
        }
    }

    /// <summary>The total mass that starts: 1 in a plain program, and t after the Charnes–Cooper transformation.</summary>
    public Variable Scale { get; }

    /// <summary>Requires Σ occupancy · coefficient(step, pair) to lie between two bounds.</summary>
    public Constraint Constrain(Func<int, int, double> coefficient, double low, double high)
    {
        var constraint = _solver.MakeConstraint(low, high);
        _variables.ForEach(
            variable => constraint.SetCoefficient(variable.Mass, Significant(coefficient(variable.Step, variable.Pair))));
        return constraint;
    }

    /// <summary>The most that Σ occupancy · coefficient(step, pair) can be, or null when the constraints can't be met.</summary>
    public double? Maximise(Func<int, int, double> coefficient)
    {
        var objective = _solver.Objective();
        _variables.ForEach(
            variable => objective.SetCoefficient(variable.Mass, Significant(coefficient(variable.Step, variable.Pair))));
        objective.SetMaximization();

        // Tight tolerances find the best route to a rarely reached state, but a badly scaled program may not attain them.
        var status = Solve(tolerance: 1e-11);
        status = status == Solver.ResultStatus.OPTIMAL ? status : Solve(tolerance: 1e-8);
        return status switch
        {
            Solver.ResultStatus.OPTIMAL => objective.Value(),
            Solver.ResultStatus.INFEASIBLE => null,
            _ => throw new InvalidInputException(
                InvalidInputException.OverLimit,
                $"A linear program of {_variables.Count} variables was too hard to solve ({status}). "
                + "Use fewer steps, states or constraints."),
        };
    }

    /// <summary>The last solution's occupancy of each pair, step by step.</summary>
    public double[][] Solution()
    {
        double[][] occupancy = [.. Enumerable.Range(0, _steps).Select(_ => new double[_allowed.States * _allowed.Actions])];
        _variables.ForEach(variable => occupancy[variable.Step][variable.Pair] = Math.Max(0, variable.Mass.SolutionValue()));
        return occupancy;
    }

    public void Dispose() => _solver.Dispose();

    /// <summary>
    /// Coefficients are on a scale of 1. Far smaller ones change no answer, but ruin the solver's conditioning.
    /// </summary>
    private static double Significant(double coefficient) => Math.Abs(coefficient) < 1e-12 ? 0 : coefficient;

    private static Solver CreateSolver()
    {
        NativeDependency.OrTools.Require();
        return Solver.CreateSolver("GLOP");
    }

    private Solver.ResultStatus Solve(double tolerance)
    {
        using var parameters = new MPSolverParameters();
        parameters.SetDoubleParam(MPSolverParameters.DoubleParam.PRIMAL_TOLERANCE, tolerance);
        parameters.SetDoubleParam(MPSolverParameters.DoubleParam.DUAL_TOLERANCE, tolerance);
        return _solver.Solve(parameters);
    }

    /// <summary>The equation that what leaves a state equals what arrives.</summary>
    private Constraint Balance(Constraint?[] balances, int state) => balances[state] ??= _solver.MakeConstraint(0, 0);

    private Constraint?[] AddStep(int step, Constraint?[] balances, Transitions? kernel)
    {
        var next = new Constraint?[balances.Length];
        foreach (var (state, balance) in balances.Index().Where(reached => reached.Item is not null))
        {
            foreach (var pair in _allowed[state].Select(action => _allowed.Pair(state, action)))
            {
                var mass = _solver.MakeNumVar(0, MassBound, "");
                _variables.Add((step, pair, mass));
                balance!.SetCoefficient(mass, 1);
                foreach (var edge in kernel is null ? [] : kernel[pair])
                {
                    Balance(next, edge.Next).SetCoefficient(mass, Significant(-edge.Probability));
                }
            }
        }

        return next;
    }
}
