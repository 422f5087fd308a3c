using System.Text.Json;
using Lolipop.Grains.Contracts;
using Lolipop.Grains.Episodes;
using Lolipop.Grains.Ids;
using Lolipop.Grains.Tests.Support;

namespace Lolipop.Grains.Tests.Jobs;

[Collection(GrainCluster.Name)]
public sealed class BudgetTests(GrainCluster cluster)
{
    [Fact]
    public async Task Starts_that_race_for_a_segments_last_places_never_get_more_than_it_has()
    {
        const string Spec = """{"horizon": 1, "states": ["s"], "actions": ["a", "b"], "episodes": 80, "tuning": "paper"}""";
        await cluster.Grains.Tenant("racers").PutAsync(Quotas.Default);
        for (var round = 0; round < 20; round++)
        {
            var job = new LearnerId("racers", LearnerKind.Job, $"j{round}");
            await cluster.Grains.Job(job).PutAsync(JsonElement.Parse(Spec));
            await cluster.Grains.Job(job).PollShardsAsync();

            var started = await Task.WhenAll(Enumerable.Range(0, 32).Select(worker => StartUntilRefusedAsync(job, worker % 2)));

            Assert.Equal(40, started.Sum() + await StartUntilRefusedAsync(job, silo: 0));
        }
    }

    private async Task<int> StartUntilRefusedAsync(LearnerId job, int silo)
    {
        for (var started = 0; ; started++)
        {
            var (replies, _) = await cluster.Router(silo).BatchAsync(job, [new(null, new StartRequest(), null)], [], false);
            if (replies[0].Error is { } refusal)
            {
                Assert.Equal("job_busy", refusal.Code);
                return started;
            }
        }
    }
}
