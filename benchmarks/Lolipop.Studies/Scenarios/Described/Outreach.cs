using Lolipop.Core.Planning;
using Lolipop.Core.Problems;

namespace Lolipop.Studies.Scenarios.Described;

/// <summary>Sixty messages (channel, discount, tone) for a customer in one of 30 states (warmth, messages ignored).</summary>
internal sealed class Outreach : Scenario
{
    private static readonly string[] Channels = ["mail", "sms", "push"];
    private static readonly string[] States = [.. Enumerable.Range(0, 30).Select(state => $"w{state / 5}-i{state % 5}")];

    private static readonly Message[] Messages =
    [
        .. from channel in Channels
           from discount in (int[])[0, 5, 10, 20, 30]
           from tone in "abcd"
           select new Message(channel, discount, tone),
    ];

    public override int Episodes => 8000;

    protected override object Structure() => new
    {
        horizon = 4,
        states = States,
        start = "w2-i0",
        actions = Messages.Select(message => message.Name),
        features = new { uses = "category" },
        returnRange = (int[])[0, 1],
    };

    protected override object Description() => new
    {
        stateFeatures = States.ToDictionary(name => name, name => new { warmth = name[1] - '0', ignored = name[4] - '0' }),
        actionFeatures = Messages.ToDictionary(
            message =>
                message.Name, message => new { channel = message.Channel, discount = message.Discount, tone = message.Tone }),
    };

    protected override Context Draw(Random random) => ContextOf(Channels[random.Next(Channels.Length)]);

    protected override Outcome[] Follows(Moment at, int state, int action)
    {
        var (warmth, ignored) = Math.DivRem(state, 5);
        var (channel, discount, tone) = Messages[action];
        var buys = Sigmoid(-4.2 + (0.7 * warmth) - (0.3 * ignored) + (0.04 * discount));
        var warms = Sigmoid(-1 + (channel == at.Category() ? 1.6 : 0) + (tone == 'c' ? 0.8 : 0) - (0.03 * discount));
        return
        [
            new(Outcome.Ended, 1 - (discount / 50.0), buys),
            new(5 * Math.Min(warmth + 1, 5), 0, (1 - buys) * warms),
            new((5 * Math.Max(warmth - 1, 0)) + Math.Min(ignored + 1, 4), 0, (1 - buys) * (1 - warms)),
        ];
    }

    private sealed record Message(string Channel, int Discount, char Tone)
    {
        public string Name => $"{Channel}-{Discount}-{Tone}";
    }
}
