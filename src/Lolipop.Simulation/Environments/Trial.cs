using Lolipop.Core.Planning;
using Lolipop.Core.Problems;

namespace Lolipop.Simulation.Environments;

/// <summary>One episode waiting to be played.</summary>
internal abstract class Trial(Context context, int start)
{
    public Context Context => context;

    public int Start => start;

    /// <summary>The actions that this episode mustn't get, ascending.</summary>
    public int[] Excluded { get; init; } = [];

    /// <summary>The true expected return of the best policy.</summary>
    public abstract double BestValue { get; }

    /// <summary>A policy's true expected return.</summary>
    public abstract double Value(Policy policy);

    /// <summary>Takes one action.</summary>
    public abstract Outcome Act(int step, int state, int action, Random random);

    /// <summary>Follows a policy until the episode ends or runs out of steps.</summary>
    public Step[] Play(Policy policy, Random random)
    {
        var steps = new List<Step>(policy.Horizon);
        for (var state = start; state != Outcome.Ended && steps.Count < policy.Horizon;)
        {
            var action = policy[steps.Count, state];
            var outcome = Act(steps.Count, state, action, random);
            steps.Add(new Step(state, action, outcome.Reward));
            state = outcome.Next;
        }

        return [.. steps];
    }
}
