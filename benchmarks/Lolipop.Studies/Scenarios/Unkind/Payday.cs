using Lolipop.Core.Planning;
using Lolipop.Core.Problems;
using MathNet.Numerics.Distributions;

namespace Lolipop.Studies.Scenarios.Unkind;

/// <summary>What a retry does depends on the step, and the spec doesn't say so.</summary>
internal sealed class Payday : Scenario
{
    protected override bool DependsOnStep => true;

    protected override object Structure() => new
    {
        horizon = 4,
        states = (string[])["due"],
        actions = (string[])["wait", "retry", "offer"],
        features = new { risk = "number" },
        returnRange = (double[])[-0.4, 1],
    };

    protected override Context Draw(Random random) => ContextOf(Math.Round(Normal.Sample(random, 0, 1), 2));

    protected override Outcome[] Follows(Moment at, int state, int action)
    {
        var paid = action switch
        {
            0 => 0.02,
            1 => Sigmoid((at.Step == 2 ? 0.8 : -3) - (0.5 * at.Number())),
            _ => 0.3,
        };
        return [new(Outcome.Ended, action == 2 ? 0.5 : 1, paid), new(0, action == 1 ? -0.1 : 0, 1 - paid)];
    }
}
