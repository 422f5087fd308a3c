using Lolipop.Core.Planning;

namespace Lolipop.Studies.Scenarios.Published;

/// <summary>
/// The forest of Chadès and others, MDPtoolbox (2014): wait and risk a fire, or cut. It has six ages here, and a year of steps.
/// </summary>
internal sealed class Forest : Scenario
{
    private const int Oldest = 5;

    public override int Episodes => 300;

    protected override object Structure() => new
    {
        horizon = 365,
        states = Numbered(0, Oldest + 1, "age"),
        start = "age0",
        actions = (string[])["wait", "cut"],
        returnRange = (int[])[0, 1460],
    };

    protected override Outcome[] Follows(Moment at, int state, int action)
    {
        if (action == 1)
        {
            return Surely(0, state == Oldest ? 2 : Math.Min(1, state));
        }

        var reward = state == Oldest ? 4 : 0;
        return [new(0, reward, 0.1), new(Math.Min(Oldest, state + 1), reward, 0.9)];
    }
}
