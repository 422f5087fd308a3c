using Lolipop.Core.Planning;
using Lolipop.Core.Problems;
using MathNet.Numerics.Distributions;

namespace Lolipop.Studies.Scenarios.Described;

/// <summary>
/// Each episode is offered 15 of the newest 100 items, and 20 more arrive every 1,000 episodes. Each item has a price, a genre
/// and an appeal that no feature shows.
/// </summary>
internal sealed class Catalogue : Scenario
{
    private static readonly string[] Genres = ["crime", "cookery", "travel", "poetry", "history", "science"];
    private static readonly Item[] Stock = DrawStock(new Random(1));

    public override int Episodes => 10_000;

    protected override object Structure() => new
    {
        horizon = 1,
        states = (string[])["s"],
        actions = Stock.Select(item => item.Name),
        features = new { likes = "category", budget = "number" },
        returnRange = (int[])[0, 1],
    };

    protected override object Description() =>
        new { actionFeatures = Stock.ToDictionary(item => item.Name, item => new { price = item.Price, genre = item.Genre }) };

    protected override Context Draw(Random random) =>
        ContextOf(Genres[random.Next(Genres.Length)], Math.Round(LogNormal.Sample(random, 3, 0.6)));

    protected override int[] Excluded(int episode, Random random)
    {
        int[] newest = [.. Enumerable.Range(episode / 1000 * 20, 100)];
        random.Shuffle(newest);
        return [.. Enumerable.Range(0, Stock.Length).Except(newest[..15])];
    }

    protected override Outcome[] Follows(Moment at, int state, int action)
    {
        var item = Stock[action];
        var overBudget = Math.Max(0, Math.Log(item.Price / at.Number()));
        return Pays(Sigmoid(-1.5 + (item.Genre == at.Category() ? 1.5 : 0) - (1.2 * overBudget) + item.Appeal));
    }

    private static Item[] DrawStock(Random random) => Array.ConvertAll(Numbered(0, 280, "item"), name => new Item(
        name, Math.Round(LogNormal.Sample(random, 3, 0.7), 2), Genres[random.Next(Genres.Length)],
        Normal.Sample(random, 0, 0.3)));

    private sealed record Item(string Name, double Price, string Genre, double Appeal);
}
