using Lolipop.Studies.Scenarios.Described;
using Lolipop.Studies.Scenarios.Published;
using Lolipop.Studies.Scenarios.Unkind;

namespace Lolipop.Studies.Scenarios;

/// <summary>
/// The scenarios by kind. Those that are held out played no part in choosing the learner's design or constants.
/// </summary>
internal static class Suites
{
    public static Suite Published { get; } = new(
        [
            new Blackjack(), new Taxi(), new Taxi(horizon: 200), new Seats(), new Seats(named: true), new DeepSea(),
            new CombinationLock(),
        ],
        HeldOut: [new Cliff(), new Gambler(), new SixArms(), new Inventory(), new Forest()]);

    public static Suite Unkind { get; } = new(
        [
            new Money(), new Hours(), Shift.Swap, Shift.Sleeper, Shift.Calm, new BiasedLog(),
            new BiasedLog(withProbabilities: false), new Payday(), new Maze(isSlippery: false), new Maze(isSlippery: true),
            new Funnel(Twist.Step),
        ],
        HeldOut: [.. Enum.GetValues<Twist>().Except([Twist.Step]).Select(twist => new Funnel(twist)), new Switchboard()]);

    public static Suite Described { get; } = new(
        [new Catalogue(), new Outreach(), new Misleading(), new Blackjack(), new Taxi(), new Spike()],
        HeldOut: [new Coupon(), new Dose()]);

    public static Scenario Named(string name) =>
        Published.All.Concat(Unkind.All).Concat(Described.All).First(scenario => scenario.Name == name);
}

internal sealed record Suite(Scenario[] TunedOn, Scenario[] HeldOut)
{
    public IEnumerable<Scenario> All => TunedOn.Concat(HeldOut);
}
