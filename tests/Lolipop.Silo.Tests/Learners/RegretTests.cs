using Lolipop.Silo.Tests.Support;
using Lolipop.Simulation.Environments;
using Xunit.Abstractions;

namespace Lolipop.Silo.Tests.Learners;

public sealed class RegretTests(TestServer server, ITestOutputHelper output) : IClassFixture<TestServer>
{
    /// <summary>
    /// A seed doesn't fix a run through a server, whose shards take a batch in any order, so a noisy world is judged by its mean.
    /// With seed 1, <c>dunning</c>'s best action fails its first five tries, and that run alone has from 130 to 520.
    /// </summary>
    [Theory]
    [InlineData("dunning", 5000, 5, 300, 199)]
    [InlineData("lock", 20_000, 1, 500, 400)]
    public async Task Regret_over_http_meets_its_target_with_few_fits(
        string name, int episodes, int seeds, double target, int mostFits)
    {
        var runs = await Task.WhenAll(Enumerable.Range(1, seeds).Select(seed => PlayAsync(World.Named(name), episodes, seed)));

        output.WriteLine($"{name}: {string.Join(", ", runs.Select(run => $"regret {run.Regret:F0} with {run.Fits} fits"))}");
        Assert.InRange(runs.Average(run => run.Regret), 0, target);
        Assert.All(runs, run => Assert.InRange(run.Fits, 1, mostFits));
    }

    private async Task<(double Regret, long Fits)> PlayAsync(World world, int episodes, int seed)
    {
        var learner = await server.NewLearnerAsync(Specs.Change(world.Spec().ToJsonString(), new { seed }));
        var player = new Player(world, learner, seed);
        for (var played = 0; played < episodes;)
        {
            played += (await player.PlayAsync(Math.Clamp(played / 25, 1, episodes - played))).Length;

            // Otherwise the result would depend on how fast this machine fits beside how fast it plays.
            await server.CatchUpAsync(learner);
        }

        return (player.Regret, (await learner.GetAsync().Ok()).Whole("oracleCalls"));
    }
}
