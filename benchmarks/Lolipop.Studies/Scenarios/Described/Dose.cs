using Lolipop.Core.Planning;
using Lolipop.Core.Problems;
using MathNet.Numerics.Distributions;

namespace Lolipop.Studies.Scenarios.Described;

/// <summary>The reward is a noisy measurement that peaks at one of 40 settings, which depends on the context.</summary>
internal sealed class Dose : Scenario
{
    public override int Episodes => 6000;

    protected override object Structure() => new
    {
        horizon = 1,
        states = (string[])["s"],
        actions = Numbered(0, 40),
        features = new { weight = "number" },
        returnRange = (int[])[-5, 5],
    };

    protected override Context Draw(Random random) => ContextOf(random.Next(40, 110));

    protected override Outcome[] Follows(Moment at, int state, int action) =>
        Surely(Outcome.Ended, Math.Exp(-Math.Pow((action - ((at.Number() - 35) / 2.2)) / 9, 2)));

    protected override double Noise(Outcome outcome, Random random) => Normal.Sample(random, 0, 0.4);
}
