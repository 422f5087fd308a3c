using Lolipop.Core.Planning;

namespace Lolipop.Studies.Scenarios.Described;

/// <summary>
/// Three chances to save a cart with a discount of 0 to 23 dollars. Larger ones sell a little more and earn less, but the one
/// that happens to equal the cost of shipping sells far more.
/// </summary>
internal sealed class Coupon : Scenario
{
    private const int Margin = 30;
    private const int Shipping = 12;

    protected override object Structure() => new
    {
        horizon = 3,
        states = (string[])["left", "reminded"],
        actions = Numbered(0, 24),
        start = "left",
        returnRange = (int[])[0, Margin],
    };

    protected override Outcome[] Follows(Moment at, int state, int action)
    {
        var buys = Sigmoid(-2.2 + (0.02 * action) - (0.4 * state) + (action == Shipping ? 1.5 : 0));
        return [new(Outcome.Ended, Margin - action, buys), new(1, 0, 0.7 * (1 - buys)), new(Outcome.Ended, 0, 0.3 * (1 - buys))];
    }
}
