using Lolipop.Core.Planning;
using Lolipop.Core.Problems;

namespace Lolipop.Studies.Scenarios.Described;

/// <summary>The actions' features say nothing about their rewards.</summary>
internal sealed class Misleading : Scenario
{
    private static readonly string[] Actions = Numbered(0, 20, "a");
    private static readonly double[] Rates = Shuffled([.. Enumerable.Range(0, 19).Select(rank => 0.1 + (0.02 * rank)), 0.6]);

    protected override object Structure() => new
    {
        horizon = 1,
        states = (string[])["s"],
        actions = Actions,
        features = new { age = "number" },
        returnRange = (int[])[0, 1],
    };

    protected override object Description() => new
    {
        actionFeatures = Actions.Index()
            .ToDictionary(action => action.Item, action => new { size = action.Index, family = "xyz"[action.Index % 3] }),
    };

    protected override Context Draw(Random random) => ContextOf(random.Next(18, 80));

    protected override Outcome[] Follows(Moment at, int state, int action) => Pays(Rates[action]);

    private static double[] Shuffled(double[] rates)
    {
        new Random(2).Shuffle(rates);
        return rates;
    }
}
