using Lolipop.Core.Planning;

namespace Lolipop.Studies.Scenarios.Published;

/// <summary>
/// Osband and others, Behaviour Suite for Reinforcement Learning (2020). Each step goes down a row, and left or right. Going
/// right costs a little, and only going right every time pays. Which action goes right is drawn for each square.
/// </summary>
internal sealed class DeepSea : Scenario
{
    private const int Size = 10;

    private static readonly int[] Rightward = new Random(1).GetItems<int>([0, 1], Size * Size);

    public override int Episodes => 2000;

    protected override object Structure() => new
    {
        horizon = Size,
        states = Numbered(0, Size * Size, "square"),
        start = "square0",
        actions = (string[])["a", "b"],
        returnRange = (double[])[-0.011, 1],
    };

    protected override Outcome[] Follows(Moment at, int state, int action)
    {
        var (row, column) = Math.DivRem(state, Size);
        var goesRight = action == Rightward[state];
        var reward = goesRight ? (column == Size - 1 ? 1 : 0) - (0.01 / Size) : 0;
        var next = ((row + 1) * Size) + Math.Clamp(column + (goesRight ? 1 : -1), 0, Size - 1);
        return Surely(row == Size - 1 ? Outcome.Ended : next, reward);
    }
}
