using Lolipop.Core.Planning;
using Lolipop.Core.Problems;

namespace Lolipop.Studies.Scenarios.Unkind;

/// <summary>
/// A call goes through two menus of four to a desk, which has four scripts. Each of eight topics is settled, mostly, by one
/// script at one desk, and by nothing else. Hanging up is free, and the caller's other features don't matter.
/// </summary>
internal sealed class Switchboard : Scenario
{
    private const int Choices = 4;
    private const int FirstDesk = 1 + Choices;
    private const double Cost = 0.02;

    /// <summary>For each topic, its desk times <see cref="Choices"/>, plus its script.</summary>
    private static readonly int[] Answers = [3, 14, 21, 28, 38, 43, 52, 57];

    private static readonly string[] Topics = Numbered(0, Answers.Length, "topic");

    public override int Episodes => 6000;

    protected override object Structure() => new
    {
        horizon = 3,
        states = Numbered(0, FirstDesk + (Choices * Choices), "node"),
        start = "node0",
        actions = (string[])["first", "second", "third", "fourth", "hangUp"],
        features = new { topic = "category", line = "category", waited = "number" },
        returnRange = (int[])[-1, 1],
    };

    protected override Context Draw(Random random) =>
        ContextOf(Topics[random.Next(Topics.Length)], random.Next(2) == 0 ? "mobile" : "fixed", 10 * random.NextDouble());

    protected override Outcome[] Follows(Moment at, int state, int action)
    {
        if (action == Choices)
        {
            return Surely(Outcome.Ended, 0);
        }

        if (state < FirstDesk)
        {
            return [new((Choices * state) + 1 + action, -Cost, 0.95), new(Outcome.Ended, -Cost, 0.05)];
        }

        var isAnswer = (Choices * (state - FirstDesk)) + action == Answers[Array.IndexOf(Topics, at.Category())];
        return isAnswer ? Pays(0.8) : Surely(Outcome.Ended, -5 * Cost);
    }
}
