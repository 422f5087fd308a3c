using System.Globalization;
using Lolipop.Core.Planning;
using Lolipop.Core.Problems;

namespace Lolipop.Studies.Scenarios.Published;

/// <summary>
/// Sutton and Barto, Reinforcement Learning (2018), example 5.1, as in Gymnasium's Blackjack-v1. The dealer's card is the
/// context, and a natural has a state of its own.
/// </summary>
internal sealed class Blackjack : Scenario
{
    private const int Stick = 0;
    private const int DealersNatural = 22;

    private static readonly Hand[] Hands =
    [
        .. Enumerable.Range(4, 18).Select(total => new Hand(total, IsSoft: false)),
        .. Enumerable.Range(12, 10).Select(total => new Hand(total, IsSoft: true)),
        new(21, IsSoft: true),
    ];

    private static readonly int Natural = Hands.Length - 1;

    private static readonly string[] States =
        [.. Hands[..^1].Select(hand => $"{(hand.IsSoft ? "soft" : "hard")}{hand.Total}"), "natural"];

    private static readonly (int Card, double Chance)[] Cards =
        [.. Enumerable.Range(1, 10).Select(card => (card, (card == 10 ? 4 : 1) / 13.0))];

    private static readonly KeyValuePair<int, double>[][] DealersTotals = Array.ConvertAll(Cards, shown =>
        DealerPlays(default(Hand).With(shown.Card), cards: 1)
            .AggregateBy(end => end.Total, 0.0, (sum, end) => sum + end.Chance)
            .ToArray());

    public override int Episodes => 20_000;

    protected override object Structure() => new
    {
        horizon = 20,
        states = States,
        actions = (string[])["stick", "hit"],
        features = new { dealer = "category" },
        returnRange = (int[])[-1, 1],
    };

    protected override object Description() => new
    {
        stateFeatures = States.Zip(Hands)
            .ToDictionary(state => state.First, state => new { total = state.Second.Total, soft = state.Second.IsSoft }),
    };

    protected override Context Draw(Random random) => ContextOf(Deal(random));

    protected override int Start(Context context, Random random) =>
        Array.LastIndexOf(Hands, default(Hand).With(Deal(random)).With(Deal(random)));

    protected override Outcome[] Follows(Moment at, int state, int action)
    {
        if (action != Stick)
        {
            return Array.ConvertAll(Cards, drawn => Array.IndexOf(Hands, Hands[state].With(drawn.Card)) is >= 0 and var next
                ? new Outcome(next, 0, drawn.Chance)
                : new Outcome(Outcome.Ended, -1, drawn.Chance));
        }

        var totals = DealersTotals[int.Parse(at.Category(), CultureInfo.InvariantCulture) - 1];
        return Array.ConvertAll(totals, dealer => new Outcome(Outcome.Ended, Payout(state, dealer.Key), dealer.Value));
    }

    private static int Deal(Random random) => Math.Min(10, random.Next(1, 14));

    private static int Payout(int state, int dealer) =>
        state == Natural ? Math.Sign(DealersNatural - dealer) : Math.Sign(Hands[state].Total - Math.Min(21, dealer));

    /// <summary>The dealer's final totals, with 0 for a bust.</summary>
    private static IEnumerable<(int Total, double Chance)> DealerPlays(Hand hand, int cards) => hand.Total switch
    {
        > 21 => [(0, 1)],
        21 when cards == 2 => [(DealersNatural, 1)],
        >= 17 => [(hand.Total, 1)],
        _ => Cards.SelectMany(
            drawn => DealerPlays(hand.With(drawn.Card), cards + 1), (drawn, end) => (end.Total, drawn.Chance * end.Chance)),
    };

    /// <summary>A hand is soft while an ace in it counts as 11.</summary>
    private readonly record struct Hand(int Total, bool IsSoft)
    {
        public Hand With(int card)
        {
            var low = Total - (IsSoft ? 10 : 0) + card;
            return (IsSoft || card == 1) && low <= 11 ? new Hand(low + 10, IsSoft: true) : new Hand(low, IsSoft: false);
        }
    }
}
