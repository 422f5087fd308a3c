using Lolipop.Core.Planning;
using Lolipop.Core.Problems;

namespace Lolipop.Studies.Scenarios.Published;

/// <summary>
/// Dietterich, Hierarchical Reinforcement Learning with the MAXQ Value Function Decomposition (2000), as in Gymnasium's Taxi-v3.
/// The destination is the context. The published horizon is 200, and the longest best route takes 18 steps.
/// </summary>
internal sealed class Taxi(int horizon = 30) : Scenario
{
    /// <summary>Where the rider is: at one of the four stands, or in the taxi.</summary>
    private const string Places = "RGYBT";

    private const int Aboard = 4;
    private const int PickUp = 4;

    private static readonly (int Row, int Column)[] Stands = [(0, 0), (0, 4), (4, 0), (4, 3)];
    private static readonly (int Down, int Right)[] Moves = [(1, 0), (-1, 0), (0, 1), (0, -1)];
    private static readonly (int Row, int Column)[] WalledOnTheEast = [(0, 1), (1, 1), (3, 0), (4, 0), (3, 2), (4, 2)];
    private static readonly string[] States = [.. Enumerable.Range(0, 125).Select(i => $"{i / 25}{i / 5 % 5}{Places[i % 5]}")];

    public override string Name => horizon == 30 ? "Taxi" : $"Taxi{horizon}";

    public override int Episodes => 1500;

    protected override object Structure() => new
    {
        horizon,
        states = States,
        actions = (string[])["south", "north", "east", "west", "pickup", "dropoff"],
        features = new { destination = "category" },
        returnRange = (int[])[-10 * horizon, 20],
    };

    protected override object Description() => new
    {
        stateFeatures =
            States.ToDictionary(name => name, name => new { row = name[0] - '0', column = name[1] - '0', rider = name[2..] }),
    };

    protected override Context Draw(Random random) => ContextOf(Places[random.Next(4)]);

    protected override int Start(Context context, Random random) =>
        StateOf(random.Next(5), random.Next(5), (Destination(context) + random.Next(1, 4)) % 4);

    protected override Outcome[] Follows(Moment at, int state, int action)
    {
        var (row, column, rider) = (state / 25, state / 5 % 5, state % 5);
        if (action < Moves.Length)
        {
            var (down, right) = Moves[action];
            var isWalled = right != 0 && WalledOnTheEast.Contains((row, Math.Min(column, column + right)));
            var across = isWalled ? column : Math.Clamp(column + right, 0, 4);
            return Surely(StateOf(Math.Clamp(row + down, 0, 4), across, rider), -1);
        }

        return Array.IndexOf(Stands, (row, column)) switch
        {
            var stand when action == PickUp => stand == rider ? Surely(StateOf(row, column, Aboard), -1) : Surely(state, -10),
            var stand when rider != Aboard || stand < 0 => Surely(state, -10),
            var stand when stand == Destination(at.Context) => Surely(Outcome.Ended, 20),
            var stand => Surely(StateOf(row, column, stand), -1),
        };
    }

    private static int Destination(Context context) => Places.IndexOf(context.Values.CategoryAt(0)!, StringComparison.Ordinal);

    private static int StateOf(int row, int column, int rider) => (25 * row) + (5 * column) + rider;
}
