using Lolipop.Core.Planning;

namespace Lolipop.Studies.Scenarios.Published;

/// <summary>
/// Strehl and Littman, An Analysis of Model-Based Interval Estimation for Markov Decision Processes (2008), cut off after 20
/// steps. From a hub, each arm may open a room, and the room that is hardest to open pays the most for staying.
/// </summary>
internal sealed class SixArms : Scenario
{
    private static readonly double[] Chances = [1, 0.15, 0.1, 0.05, 0.03, 0.01];
    private static readonly double[] Rewards = [50, 133, 300, 800, 1660, 6000];

    public override int Episodes => 3000;

    protected override object Structure() => new
    {
        horizon = 20,
        states = Numbered(0, 7, "room"),
        start = "room0",
        actions = Numbered(0, 6, "arm"),
        returnRange = (int[])[0, 120_000],
    };

    protected override Outcome[] Follows(Moment at, int state, int action) => state switch
    {
        0 => [new(action + 1, 0, Chances[action]), new(0, 0, 1 - Chances[action])],
        _ when (state == 1 ? action != 4 : action == state - 1) => Surely(state, Rewards[state - 1]),
        _ => Surely(0, 0),
    };
}
