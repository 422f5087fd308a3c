using Lolipop.Core.Planning;
using Lolipop.Core.Problems;

namespace Lolipop.Studies.Scenarios.Published;

/// <summary>
/// Sutton and Barto, Reinforcement Learning (2018), example 4.3, with heads at 0.4. The goal is 20 and not 100, and there are at
/// most eight flips. States are capital and actions are stakes.
/// </summary>
internal sealed class Gambler : Scenario
{
    private const int Goal = 20;

    public override int Episodes => 10_000;

    protected override object Structure() => new
    {
        horizon = 8,
        states = Numbered(1, Goal - 1),
        actions = Numbered(1, Goal / 2),
        allowedActions = Enumerable.Range(1, Goal - 1)
            .ToDictionary(capital => $"{capital}", capital => Numbered(1, Math.Min(capital, Goal - capital))),
        returnRange = (int[])[0, 1],
    };

    protected override int Start(Context context, Random random) => random.Next(Goal - 1);

    protected override Outcome[] Follows(Moment at, int state, int action) =>
    [
        state + action + 2 == Goal ? new(Outcome.Ended, 1, 0.4) : new(state + action + 1, 0, 0.4),
        new(state - action - 1, 0, 0.6),
    ];
}
