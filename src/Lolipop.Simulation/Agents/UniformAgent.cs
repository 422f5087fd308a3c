using Lolipop.Core.Learning;
using Lolipop.Core.Problems;
using Lolipop.Simulation.Environments;

namespace Lolipop.Simulation.Agents;

/// <summary>Takes any allowed action, and learns nothing.</summary>
internal sealed class UniformAgent(Learner learner) : Agent(learner)
{
    public static int AnyAction(Problem problem, int state, Random random) =>
        problem.Allowed[state][random.Next(problem.Allowed[state].Length)];

    public static Policy AnyPolicy(Problem problem, Random random) =>
        Policy.From(problem.Horizon, problem.States.Count, (_, state) => AnyAction(problem, state, random));

    /// <summary>The episodes of uniform play.</summary>
    public static IEnumerable<Trajectory> Log(IEnvironment environment, int episodes, Random random) => environment.Trials(random)
        .Take(episodes)
        .Select(trial => new Trajectory(trial.Context, trial.Play(AnyPolicy(environment.Problem, random), random)));

    public override Policy Choose(Situation situation, Random random) => AnyPolicy(Learner.Problem, random);

    public override void Observe(Context context, Step[] steps)
    {
        // With nothing to decide, a fit would be wasted.
    }
}
