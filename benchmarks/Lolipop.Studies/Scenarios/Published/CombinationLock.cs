using Lolipop.Core.Planning;

namespace Lolipop.Studies.Scenarios.Published;

/// <summary>
/// The combination lock of Koenig and Simmons, Complexity Analysis of Real-Time Reinforcement Learning (1993): one action in each
/// state goes on, the others go back to the start, and only the tenth right action in a row pays.
/// </summary>
internal sealed class CombinationLock : Scenario
{
    private const int Length = 10;

    private static readonly int[] Combination = new Random(3).GetItems<int>([0, 1, 2, 3], Length);

    public override int Episodes => 2000;

    protected override object Structure() => new
    {
        horizon = Length,
        states = Numbered(0, Length, "dial"),
        start = "dial0",
        actions = Numbered(0, 4, "key"),
        returnRange = (int[])[0, 1],
    };

    protected override Outcome[] Follows(Moment at, int state, int action) =>
        action != Combination[state] ? Surely(0, 0) : state == Length - 1 ? Surely(Outcome.Ended, 1) : Surely(state + 1, 0);
}
