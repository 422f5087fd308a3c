using Lolipop.Core.Learning;
using Lolipop.Core.Problems;
using Lolipop.Grains.Contracts;
using Lolipop.Grains.Covers;
using Lolipop.Grains.Models;
using Lolipop.Grains.Telemetry;
using Lolipop.Grains.Tests.Support;

namespace Lolipop.Grains.Tests.Covers;

[Collection(GrainCluster.Name)]
public sealed class CoverRouterTests(GrainCluster cluster)
{
    [Fact]
    public async Task Once_covers_prove_quick_a_new_context_skips_its_grain_and_gets_the_same_decision()
    {
        var learner = await cluster.NewLearnerAsync();
        var meter = cluster.Service<Instruments>().For(learner);
        var name = await cluster.Grains.Learner(learner).GetModelAsync(null);
        var model = await cluster.Service<ModelStore>().GetAsync(name);
        var router = new CoverRouter(cluster.Grains, learner, meter, quick: TimeSpan.MaxValue);
        for (var i = 0; i < CoverRouter.Proof; i++)
        {
            await DecideAsync($"early {i}");
        }

        var once = await DecideAsync("once");
        await DecideAsync("twice");
        await DecideAsync("twice");

        var asked = await AskItsGrainAsync("once");
        Assert.Equal(asked.Decision.Bytes, once);
        Assert.NotNull(asked.CoverTime);
        Assert.Null((await AskItsGrainAsync("twice")).CoverTime);
        Assert.Null((await AskItsGrainAsync($"early {CoverRouter.Proof - 1}")).CoverTime);

        async Task<byte[]> DecideAsync(string plan) => (await router.DecideAsync(name, model, In(plan), "id")).Bytes;

        Task<DecisionReply> AskItsGrainAsync(string plan) => cluster.Grains
            .Contexts(learner, IContextGrain.BucketOf(In(plan), shards: 8))
            .DecideAsync(new DecisionRequest(name, "id", In(plan).Context, 0, []));
    }

    private static Situation In(string plan) => new(new Context([], [plan]), 0, []);
}
