using Lolipop.Silo.Tests.Support;
using Lolipop.Simulation.Environments;
using Xunit.Abstractions;

namespace Lolipop.Silo.Tests.Learners;

public sealed class RegretTests(TestServer server, ITestOutputHelper output) : IClassFixture<TestServer>
{
    [Theory]
    [InlineData("dunning", 5000, 300)]
    [InlineData("lock", 20_000, 500)]
    public async Task Regret_over_http_meets_its_target_with_few_fits(string name, int episodes, double target)
    {
        var world = World.Named(name);
        var learner = await server.NewLearnerAsync(Specs.Change(world.Spec().ToJsonString(), new { seed = 1 }));
        var player = new Player(world, learner, seed: 1);

        for (var played = 0; played < episodes;)
        {
            played += (await player.PlayAsync(Math.Clamp(played / 25, 1, episodes - played))).Length;

            // Otherwise the result would depend on how fast this machine fits beside how fast it plays.
            await server.CatchUpAsync(learner);
        }

        var fits = (await learner.GetAsync().Ok()).Whole("oracleCalls");
        output.WriteLine($"{name}: regret {player.Regret:F0} with {fits} fits");
        Assert.InRange(player.Regret, 0, target);
        Assert.InRange(fits, 1, name == "dunning" ? 199 : 400);
    }
}
