using Lolipop.Core.Planning;
using Lolipop.Core.Problems;

namespace Lolipop.Simulation.Environments;

/// <summary>An episode of a <see cref="World"/>.</summary>
internal sealed class WorldTrial(SolvedContext solved, int start) : Trial(solved.Context, start)
{
    public override double BestValue => solved.Plan.Value(0, Start);

    public override double Value(Policy policy) => solved.Value(policy, Start);

    public override Outcome Act(int step, int state, int action, Random random)
    {
        var dynamics = solved.World.Dynamics;
        var outcomes = dynamics.Outcomes(state, action, dynamics.Terms(Context, step), new Outcome[dynamics.Width]);
        return outcomes[random.Choose<Outcome>(outcomes, outcome => outcome.Probability)];
    }
}

/// <summary>A context's true MDP and its solution, worked out when first asked for and shared by its episodes.</summary>
internal sealed class SolvedContext(World world, Context context)
{
    // Learners serve the same policy many times in a row.
    private Tuple<Policy, int, double>? _lastValue;

    public World World => world;

    public Context Context => context;

    public Plan Plan => field ??= Planner.Solve(Truth);

    private Mdp Truth => field ??= world.Truth(context);

    public double Value(Policy policy, int start)
    {
        if (_lastValue is not var (lastPolicy, lastStart, value) || !ReferenceEquals(lastPolicy, policy) || lastStart != start)
        {
            _lastValue = Tuple.Create(policy, start, value = Truth.Value(policy, world.Problem.StartingIn(start)));
        }

        return value;
    }
}
