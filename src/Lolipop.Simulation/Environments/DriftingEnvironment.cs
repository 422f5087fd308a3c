using System.Text.Json.Nodes;
using Lolipop.Core.Planning;
using Lolipop.Core.Problems;

namespace Lolipop.Simulation.Environments;

/// <summary>An environment whose actions swap effects from some episode on: each does what the next one did.</summary>
/// <param name="inner">An environment that allows every action in every state.</param>
/// <param name="changeAt">The number of episodes before the change.</param>
internal sealed class DriftingEnvironment(IEnvironment inner, int changeAt) : IEnvironment
{
    public string Name => inner.Name;

    public Problem Problem => inner.Problem;

    public JsonObject Spec() => inner.Spec();

    public IEnumerable<Trial> Trials(Random random) =>
        inner.Trials(random).Select((trial, episode) => episode < changeAt ? trial : new Swapped(trial, Problem.Actions.Count));

    private sealed class Swapped(Trial trial, int actions) : Trial(trial.Context, trial.Start)
    {
        public override double BestValue => trial.BestValue;

        public override double Value(Policy policy) =>
            trial.Value(Policy.From(policy.Horizon, policy.States, (step, state) => (policy[step, state] + 1) % actions));

        public override Outcome Act(int step, int state, int action, Random random) =>
            trial.Act(step, state, (action + 1) % actions, random);
    }
}
