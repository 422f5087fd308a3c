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
    public void A_learners_decision_gives_its_covers_probabilities_on_any_trajectory() => Seeded.Check(30, random =>
    {
        var learner = Examples.Learner();
        var episodes = Examples.UniformEpisodes(learner.Problem, random.Next(1, 60), random);
        var situation = Situation.Of(learner.Problem, learner.Problem.Context(0.5, "pro"));
        var cover = learner.Cover(learner.Fit(learner.Initial, episodes, episodes.Count), situation);
        var decision = Decision.FromBytes(cover.Serve(random.Next(cover.Policies.Count)).Bytes);
        int[] states = [0, random.Next(2), random.Next(2)];
        Step[] steps = [.. states.Select((state, step) => new Step(state, decision.Policy[step, state], 0))];

        var agreeing = cover.Policies.Where(
            entry => steps.Index().All(taken => entry.Policy[taken.Index, taken.Item.State] == taken.Item.Action));

        Assert.Equal(
            agreeing.Sum(entry => entry.Probability), decision.ActionProbabilities(steps).Aggregate((a, b) => a * b), 1e-12);
    });

    [Theory]
    [InlineData(303, 8, 20)]
    [InlineData(100, 1000, 10)]
    [InlineData(125, 6, 200)]
    public void A_decision_takes_about_as_many_bytes_as_its_policy_has_cells_however_large_its_cover(
        int states, int actions, int horizon)
    {
        var (learner, random) = (Examples.Learner(System.Text.Json.JsonSerializer.Serialize(new
        {
            horizon,
            states = Enumerable.Range(0, states).Select(state => $"s{state}"),
            actions = Enumerable.Range(0, actions).Select(action => $"a{action}"),
            start = "s0",
        })), new Random(1));
        var episodes = Enumerable.Range(0, 150).Select(_ => new Trajectory(
            Context.Empty,
            [.. Enumerable.Range(0, horizon)
                .Select(step => new Step(step == 0 ? 0 : random.Next(states), random.Next(actions), 0))]));

        var cover = learner.Cover(learner.Fit(learner.Initial, [.. episodes], 150), Situation.Of(learner.Problem, Context.Empty));

        Assert.All([0, cover.Policies.Count - 1], index =>
            Assert.InRange(cover.Serve(index).Bytes.Length, 1, 4000 + (states * horizon)));
    }

    [Fact]
    public void A_decision_in_format_1_gives_the_probabilities_that_it_gave()
    {
        // Two steps of one state, served by chance 0.5. A rival of 0.2 differs at the first step, and one of 0.3 at the second.
        byte[] stored =
        [
            1, 1, 2, 0, 1, .. BitConverter.GetBytes(0.5), 0,
            2, .. BitConverter.GetBytes(0.2), 1, 0, .. BitConverter.GetBytes(0.3), 1, 1,
        ];

        var probabilities = Decision.FromBytes(stored).ActionProbabilities([new Step(0, 0, 0), new Step(0, 1, 0)]);

        Assert.Equal([0.8, 0.625], probabilities, (a, b) => Math.Abs(a - b) < 1e-12);
    }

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
