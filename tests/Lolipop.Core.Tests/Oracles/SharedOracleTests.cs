using System.Text.Json;
using Lolipop.Core.Auditing;
using Lolipop.Core.Learning;
using Lolipop.Core.Planning;
using Lolipop.Core.Problems;
using Lolipop.Core.Specs;

namespace Lolipop.Core.Tests.Oracles;

public class SharedOracleTests
{
    private static readonly string Prices = Names(10, 20);

    [Fact]
    public void A_price_that_was_never_tried_is_judged_by_its_neighbours()
    {
        var learner = Learner($$"""{"horizon": 1, "states": ["s"], "actions": {{Prices}}, "returnRange": [0, 30]}""");
        var snapshot = learner.FitOnly(Sales(8000, action => action % 2 == 0, Demand));

        Assert.StartsWith("shared", snapshot.Description, StringComparison.Ordinal);
        Assert.All([3, 9, 15], action =>
            Assert.Equal((10 + action) * Demand(action), learner.Estimate(snapshot, Context.Empty)[0].Reward(action), 0.6));
    }

    [Fact]
    public void An_exception_to_a_smooth_trend_is_believed_and_leaves_its_neighbours_alone()
    {
        var learner = Learner($$"""{"horizon": 1, "states": ["s"], "actions": {{Prices}}, "returnRange": [0, 30]}""");
        var estimate = learner.Estimate(
            learner.FitOnly(Sales(8000, _ => true, action => action == 14 ? 0.8 : Demand(action))), Context.Empty)[0];

        Assert.Equal(0.8, estimate.Reward(14) / 24, 0.06);
        Assert.Equal(Demand(13), estimate.Reward(13) / 23, 0.06);
    }

    [Fact]
    public void A_price_that_is_known_only_from_its_neighbours_is_checked_more_and_they_are_not()
    {
        const int untried = 16;
        var learner = Learner($$"""{"horizon": 1, "states": ["s"], "actions": {{Prices}}, "returnRange": [0, 30]}""");
        var snapshot = learner.Fit(learner.Initial, Sales(8000, action => action != untried, Demand), usable: 8000);
        var unsuspecting = snapshot with { Findings = Findings.None };

        // The odds are 10, and the weights saturate.
        Assert.InRange(ChanceUnder(snapshot, untried) / ChanceUnder(unsuspecting, untried), 3, 10);
        Assert.Equal(1, ChanceUnder(snapshot, untried - 1) / ChanceUnder(unsuspecting, untried - 1), 0.05);

        double ChanceUnder(Snapshot fitted, int action) => learner.Cover(fitted, new Situation(Context.Empty, 0, [])).Policies
            .Single(entry => entry.Policy[0, 0] == action).Probability;
    }

    [Fact]
    public void One_seat_fewer_is_the_same_event_at_any_stock_and_selling_past_the_last_ends_the_episode()
    {
        // A step sells 0, 1 or 2 seats, a third of the time each. No step is seen from a stock of 2 or of 15.
        var (random, episodes) = (new Random(1), new List<Trajectory>());
        var learner = Learner($$"""{"horizon": 3, "states": {{Names(1, 20)}}, "actions": ["sell"], "returnRange": [0, 6]}""");
        foreach (var stock in random.GetItems<int>([1, 3, 4, 5, 6, 9, 12, 18, 20], 4000))
        {
            var left = Math.Max(0, stock - random.Next(3));
            episodes.Add(new Trajectory(Context.Empty, [new Step(stock - 1, 0, 0)]) { CutOffIn = left > 0 ? left - 1 : null });
        }

        var transitions = learner.Estimate(learner.FitOnly(episodes), Context.Empty)[0].Transitions;

        Assert.Equal([12, 13, 14], Likely(transitions[14]).Select(edge => edge.Next));
        Assert.Equal([0, 1], Likely(transitions[1]).Select(edge => edge.Next));
        Assert.All(
            [.. Likely(transitions[14]), .. Likely(transitions[1])], edge => Assert.Equal(1.0 / 3, edge.Probability, 0.08));

        static Edge[] Likely(ReadOnlySpan<Edge> edges) => Array.FindAll(edges.ToArray(), edge => edge.Probability > 0.02);
    }

    [Theory]
    [InlineData("category", "\"crime\"")]
    [InlineData("tags", "[\"other\", \"crime\"]")]
    public void A_new_action_is_judged_by_its_features_in_the_context_before_any_fit_has_seen_it(string kind, string likesCrime)
    {
        string[] genres = ["crime", "poetry", "travel"];
        var (learner, random) = (Learner(Catalogue(30)), new Random(1));
        var snapshot = learner.FitOnly([.. Enumerable.Range(0, 3000).Select(_ =>
        {
            var (likes, item) = (random.Next(3), random.Next(30));
            var paid = random.NextDouble() < (item % 3 == likes ? 0.6 : 0.1);
            return new Trajectory(
                learner.Problem.Context($$"""{"likes": "{{genres[likes]}}"}"""), [new Step(0, item, paid ? 1 : 0)]);
        })]);
        var grown = new Learner(SpecReader.ReadLearner(JsonElement.Parse(Catalogue(32)), 0, learner.Spec), Toolkit.Managed);

        var estimate = grown.Estimate(
            grown.Load(SnapshotFormat.Write(snapshot)), grown.Problem.Context($$"""{"likes": {{likesCrime}} }"""))[0];

        Assert.Equal(0.6, estimate.Reward(30), 0.08);
        Assert.Equal(0.1, estimate.Reward(31), 0.05);

        string Catalogue(int items) => JsonSerializer.Serialize(new
        {
            horizon = 1,
            states = (string[])["s"],
            actions = Enumerable.Range(0, items).Select(item => $"item{item}"),
            actionFeatures = Enumerable.Range(0, items)
                .ToDictionary(item => $"item{item}", item => new { genre = genres[item % 3] }),
            features = new { likes = kind },
            returnRange = (int[])[0, 1],
        });
    }

    [Fact]
    public void Where_actions_are_better_learned_apart_an_untried_one_is_still_judged_by_its_features()
    {
        // The context helps every other price and hurts the rest, which no trend can follow. The last price is never tried.
        var (random, actions) = (new Random(1), Names(10, 80));
        var learner = Learner(
            $$"""{"horizon": 1, "states": ["s"], "actions": {{actions}}, "features": {"x": "number"}, "returnRange": [0, 1]}""");
        var contexts = Enumerable.Range(0, 100).Select(x => learner.Problem.Context($$"""{"x": {{x}} }""")).ToArray();
        var snapshot = learner.FitOnly([.. Enumerable.Range(0, 8000).Select(_ => (X: random.Next(100), Action: random.Next(79)))
            .Select(row =>
                new Trajectory(contexts[row.X], [new Step(0, row.Action, (row.X > 30 ? row.Action + 1 : row.Action) % 2)]))]);

        Assert.StartsWith("logistic", snapshot.Description, StringComparison.Ordinal);
        Assert.Equal(0.5, learner.Estimate(learner.Load(SnapshotFormat.Write(snapshot)), contexts[50])[0].Reward(79), 0.3);
    }

    private static double Demand(int action) => 1 / (1 + Math.Exp((0.2 * action) - 1.5));

    private static string Names(int first, int count) =>
        JsonSerializer.Serialize(Enumerable.Range(first, count).Select(name => $"{name}"));

    private static Learner Learner(string spec) => new(SpecReader.ReadLearner(JsonElement.Parse(spec)), Toolkit.Managed);

    private static List<Trajectory> Sales(int count, Func<int, bool> isTried, Func<int, double> demand)
    {
        var random = new Random(1);
        return [.. random.GetItems(Enumerable.Range(0, 20).Where(isTried).ToArray(), count).Select(action =>
            new Trajectory(Context.Empty, [new Step(0, action, random.NextDouble() < demand(action) ? 10 + action : 0)]))];
    }
}
