using Lolipop.Core.Planning;
using Lolipop.Core.Problems;
using MathNet.Numerics.Distributions;

namespace Lolipop.Studies.Scenarios.Described;

/// <summary>Sales fall smoothly with the price, but for one price, which sells far better than its neighbours.</summary>
internal sealed class Spike : Scenario
{
    private const int Lowest = 10;

    protected override object Structure() => new
    {
        horizon = 1,
        states = (string[])["s"],
        actions = Numbered(Lowest, 30),
        features = new { income = "number" },
        returnRange = (int[])[0, 40],
    };

    protected override Context Draw(Random random) => ContextOf(Math.Round(Normal.Sample(random, 0, 1), 2));

    protected override Outcome[] Follows(Moment at, int state, int action)
    {
        var price = Lowest + action;
        return Pays(Sigmoid(2 - (0.12 * price) + (0.4 * at.Number()) + (price == 29 ? 1.3 : 0)), price);
    }
}
