using Lolipop.Core.Planning;
using Lolipop.Core.Problems;
using MathNet.Numerics.Distributions;

namespace Lolipop.Studies.Scenarios.Unkind;

/// <summary>Three actions whose logits change a third of the way through.</summary>
internal sealed class Shift(string name, double[] before, double[] after) : Scenario
{
    /// <summary>The best action stops working.</summary>
    public static Shift Swap { get; } = new("Swap", [0.4, -0.2, -1], [-0.8, -0.2, -1]);

    /// <summary>The best action is unchanged, and one that was ruled out becomes better. Only checking can show it.</summary>
    public static Shift Sleeper { get; } = new("Sleeper", [0, -0.5, -1], [0, -0.5, 1]);

    /// <summary>Nothing changes, so the regret is that of learning and of staying alert.</summary>
    public static Shift Calm { get; } = new("Calm", [0, -0.5, -1], [0, -0.5, -1]);

    public override string Name => name;

    public override int Episodes => 24_000;

    protected override object Structure() => new
    {
        horizon = 1,
        states = (string[])["s"],
        actions = (string[])["a", "b", "c"],
        features = new { score = "number" },
        returnRange = (int[])[0, 1],
    };

    protected override Context Draw(Random random) => ContextOf(Math.Round(Normal.Sample(random, 0, 1), 2));

    protected override int Era(int episode) => episode < 8000 ? 0 : 1;

    protected override Outcome[] Follows(Moment at, int state, int action) =>
        Pays(Sigmoid((at.Era == 0 ? before : after)[action] + (0.5 * at.Number())));
}
