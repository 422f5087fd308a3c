using Lolipop.Core.Planning;
using Lolipop.Core.Problems;

namespace Lolipop.Studies.Scenarios.Unkind;

/// <summary>
/// A courier rings at one of six doors, which the context names. Every other pair does the same in all contexts, so what one
/// context learns nearly always holds for the rest. In the slippery maze one move in ten fails.
/// </summary>
internal sealed class Maze(bool isSlippery) : Scenario
{
    private const string Doors = "abcdef";
    private const int Ring = 4;

    /// <summary>Walls are #, and puddles x.</summary>
    private static readonly string[] Map =
        ["a..#..b..", "...#.....", ".x....x..", "...#.....", "#.####.##", "..c#.....", ".x....xd.", "e..#....f"];

    private static readonly (int Down, int Right)[] Moves = [(1, 0), (-1, 0), (0, 1), (0, -1)];

    private static readonly (int Row, int Column)[] Squares =
    [
        .. from row in Enumerable.Range(0, Map.Length)
           from column in Enumerable.Range(0, Map[row].Length)
           where Map[row][column] != '#'
           select (row, column),
    ];

    public override string Name => isSlippery ? "MazeSlippery" : "Maze";

    public override int Episodes => 2000;

    protected override object Structure() => new
    {
        horizon = 24,
        states = Numbered(0, Squares.Length, "square"),
        actions = (string[])["south", "north", "east", "west", "ring"],
        features = new { door = "category" },
        returnRange = (int[])[-300, 30],
    };

    protected override Context Draw(Random random) => ContextOf(Doors[random.Next(Doors.Length)]);

    protected override int Start(Context context, Random random) => random.Next(Squares.Length);

    protected override Outcome[] Follows(Moment at, int state, int action)
    {
        if (action == Ring)
        {
            return MarkOf(state) == at.Category()[0] ? Surely(Outcome.Ended, 30) : Surely(state, -5);
        }

        var next = Array.IndexOf(Squares, (Squares[state].Row + Moves[action].Down, Squares[state].Column + Moves[action].Right));
        if (next < 0)
        {
            return Surely(state, -2);
        }

        var reward = MarkOf(next) == 'x' ? -12 : -1;
        return isSlippery ? [new(next, reward, 0.9), new(state, -1, 0.1)] : Surely(next, reward);
    }

    private static char MarkOf(int state) => Map[Squares[state].Row][Squares[state].Column];
}
