using Lolipop.Core.Planning;
using Lolipop.Core.Problems;
using MathNet.Numerics.Distributions;

namespace Lolipop.Studies.Scenarios.Unkind;

/// <summary>The reward is a heavy-tailed amount, and a coupon loses money on small orders.</summary>
internal sealed class Money : Scenario
{
    protected override object Structure() => new
    {
        horizon = 1,
        states = (string[])["s"],
        actions = (string[])["full", "coupon"],
        features = new { amount = "number" },
        returnRange = (int[])[-15, 2000],
    };

    protected override Context Draw(Random random) =>
        ContextOf(Math.Round(Math.Min(2000, LogNormal.Sample(random, 3.5, 1.2)), 2));

    protected override Outcome[] Follows(Moment at, int state, int action) =>
        action == 0 ? Pays(0.3, at.Number()) : Pays(0.5, at.Number() - 15);
}
