using Lolipop.Core.Planning;

namespace Lolipop.Studies.Scenarios.Published;

/// <summary>Sutton and Barto, Reinforcement Learning (2018), example 6.6: cliff walking, cut off after 30 steps.</summary>
internal sealed class Cliff : Scenario
{
    private const int Columns = 12;
    private const int Home = 3 * Columns;

    private static readonly (int Down, int Right)[] Moves = [(-1, 0), (1, 0), (0, -1), (0, 1)];

    public override int Episodes => 1000;

    protected override object Structure() => new
    {
        horizon = 30,
        states = Numbered(0, Home + 1, "square"),
        start = $"square{Home}",
        actions = (string[])["up", "down", "left", "right"],
        returnRange = (int[])[-3000, 0],
    };

    protected override Outcome[] Follows(Moment at, int state, int action)
    {
        var row = Math.Clamp((state / Columns) + Moves[action].Down, 0, 3);
        var column = Math.Clamp((state % Columns) + Moves[action].Right, 0, Columns - 1);
        return (row, column) switch
        {
            (3, Columns - 1) => Surely(Outcome.Ended, -1),
            (3, > 0) => Surely(Home, -100),
            _ => Surely((row * Columns) + column, -1),
        };
    }
}
