using System.Globalization;
using Lolipop.Core.Planning;

namespace Lolipop.Studies.Scenarios.Published;

/// <summary>
/// Gallego and van Ryzin, Optimal Dynamic Pricing of Inventories with Stochastic Demand over Finite Horizons (1994): 25 seats,
/// and Poisson buyers at the rate 100·exp(−price). The price is set ten times in the season, from a list of 15.
/// </summary>
/// <param name="named">Whether states and actions have names that aren't numbers, and so have no features.</param>
internal sealed class Seats(bool named = false) : Scenario
{
    public override string Name => named ? "SeatsNamed" : "Seats";

    public override int Episodes => 6000;

    private string Prefix => named ? "n" : "";

    protected override object Structure() => new
    {
        horizon = 10,
        states = Numbered(1, 25, Prefix),
        start = Prefix + "25",
        actions = Enumerable.Range(0, 15).Select(action => Prefix + Price(action).ToString("F1", CultureInfo.InvariantCulture)),
        returnRange = (int[])[0, 75],
    };

    protected override Outcome[] Follows(Moment at, int state, int action) =>
    [
        .. Poisson(10 * Math.Exp(-Price(action)), top: state + 1)
            .Select((chance, sold) => new Outcome(state - sold, Math.Round(sold * Price(action), 6), chance)),
    ];

    private static double Price(int action) => (action + 1) / 5.0;
}
