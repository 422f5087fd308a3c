using Lolipop.Core.Planning;
using Lolipop.Core.Problems;

namespace Lolipop.Studies.Scenarios.Unkind;

/// <summary>The hour is sent as a number, and the day has three peaks.</summary>
internal sealed class Hours : Scenario
{
    protected override object Structure() => new
    {
        horizon = 1,
        states = (string[])["s"],
        actions = (string[])["push", "mail", "none"],
        features = new { hour = "number", age = "number" },
        returnRange = (int[])[0, 1],
    };

    protected override Context Draw(Random random) => ContextOf(random.Next(24), random.Next(18, 80));

    protected override Outcome[] Follows(Moment at, int state, int action) => Pays(action switch
    {
        0 => at.Number() is 7 or 8 or 9 or 12 or 13 or 18 or 19 or 20 ? 0.6 : 0.2,
        1 => 0.4,
        _ => 0.3,
    });
}
