using Lolipop.Core.Planning;
using Lolipop.Core.Problems;

namespace Lolipop.Studies.Scenarios.Published;

/// <summary>
/// The single-product inventory model of Puterman, Markov Decision Processes (1994), section 3.2: an order costs 4 and 2 a unit,
/// holding costs 1 and a sale earns 8. The capacity of 12, the eight months and the Poisson demand of each shop are ours.
/// </summary>
internal sealed class Inventory : Scenario
{
    private const int Capacity = 12;

    public override int Episodes => 4000;

    protected override object Structure() => new
    {
        horizon = 8,
        states = Numbered(0, Capacity + 1),
        start = "0",
        actions = Numbered(0, Capacity + 1),
        allowedActions = Enumerable.Range(0, Capacity + 1)
            .ToDictionary(stock => $"{stock}", stock => Numbered(0, Capacity - stock + 1)),
        features = new { shop = "category" },
        returnRange = (int[])[-200, 500],
    };

    protected override Context Draw(Random random) => ContextOf(random.Next(2) == 0 ? "town" : "village");

    protected override Outcome[] Follows(Moment at, int state, int action)
    {
        var stock = state + action;
        var cost = (action > 0 ? 4 + (2 * action) : 0) + stock;
        var sales = Poisson(at.Category() == "town" ? 5 : 2, top: stock);
        return [.. sales.Select((chance, sold) => new Outcome(stock - sold, (8 * sold) - cost, chance))];
    }
}
