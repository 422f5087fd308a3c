using Lolipop.Core.Planning;
using Lolipop.Core.Problems;

namespace Lolipop.Studies.Scenarios.Unkind;

/// <summary>The old system gave b to keen customers, by a signal that its log lacks. Action a is better for all.</summary>
/// <param name="withProbabilities">Whether the log has its probabilities, which are right.</param>
internal sealed class BiasedLog(bool withProbabilities = true) : Scenario
{
    public override string Name => withProbabilities ? "BiasedLog" : "BiasedLogBare";

    public override IEnumerable<Trajectory> Log(Random random) => Enumerable.Range(0, 4000).Select(_ =>
    {
        var isKeen = random.Next(2) == 0;
        var chanceOfB = isKeen ? 0.9 : 0.1;
        var action = random.NextDouble() < chanceOfB ? 1 : 0;
        var paid = random.NextDouble() < (isKeen ? 0.6 : 0.2) + (action == 0 ? 0.1 : 0);
        return new Trajectory(Context.Empty, [new Step(0, action, paid ? 1 : 0)])
        {
            LoggedProbabilities = withProbabilities ? [action == 1 ? chanceOfB : 1 - chanceOfB] : [],
        };
    });

    protected override object Structure() => new
    {
        horizon = 1,
        states = (string[])["s"],
        actions = (string[])["a", "b"],
        returnRange = (int[])[0, 1],
    };

    protected override Outcome[] Follows(Moment at, int state, int action) => Pays(action == 0 ? 0.5 : 0.4);
}
