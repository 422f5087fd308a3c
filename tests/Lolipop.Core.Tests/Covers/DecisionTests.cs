using Lolipop.Core.Covers;
using Lolipop.Core.Learning;
using Lolipop.Core.Problems;
using Lolipop.Core.Tests.Planning;

namespace Lolipop.Core.Tests.Covers;

public class DecisionTests
{
    [Fact]
    public void A_stored_decision_gives_the_action_probabilities_of_its_whole_cover() => Seeded.Check(200, random =>
    {
        var mdp = RandomMdp.Draw(random, RandomMdp.Allowed(random, 4, 3), horizon: 4);
        var program = CoverTests.Program(random, mdp, mdp, layer: random.Next(4), zeta: 1e6);
        var cover = CoverTests.Cover(program, mdp, search: false);
        var decision = Decision.FromBytes(cover.Serve(random.Next(cover.Policies.Count)).Bytes);
        int[] states = [Array.IndexOf(program.Start, program.Start.Max()), .. Enumerable.Range(0, 3).Select(_ => random.Next(4))];
        Step[] steps = [.. states.Select((state, step) => new Step(state, decision.Policy[step, state], 0))];

        Assert.Equal(
            Enumerable.Range(0, 4)
                .Select(step => Agreeing(step + 1) / Agreeing(step)), decision.ActionProbabilities(steps), (a, b) =>
                    Math.Abs(a - b) < 1e-9);

        double Agreeing(int count) => cover.Policies
            .Where(entry =>
                steps.Take(count).Index().All(taken => entry.Policy[taken.Index, taken.Item.State] == taken.Item.Action))
            .Sum(entry => entry.Probability);
    });

    [Fact]
    public void An_action_that_was_not_served_has_no_probability()
    {
        var decision = Decision.Certain(Policy.From(2, 1, (_, _) => 1));

        Assert.Equal([double.NaN, 1], decision.ActionProbabilities([new Step(0, 0, 0), new Step(0, 1, 0)]));
    }

    [Fact]
    public void Sampled_frequencies_match_reported_probabilities() => Seeded.Check(4, random =>
    {
        const int draws = 40_000;
        var learner = Examples.Learner($$"""{"seed": {{random.Next()}} }""");
        var snapshot = learner.Fit(learner.Initial, Examples.UniformEpisodes(learner.Problem, 13, random), 13);
        var cover = learner.Cover(snapshot, Situation.Of(learner.Problem, learner.Problem.Context(0.5, "pro")));

        var counts = Enumerable.Range(0, draws).CountBy(id => learner.Decide(cover, $"invoice-{id}").Policy).ToDictionary();

        Assert.True(cover.Policies.Count > 2);
        Assert.All(cover.Policies, entry => Assert.Equal(
            entry.Probability * draws, counts.GetValueOrDefault(entry.Policy), 2
                + (4.5 * Math.Sqrt(draws * entry.Probability * (1 - entry.Probability)))));
    });
}
