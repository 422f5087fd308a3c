using Lolipop.Silo.Tests.Support;
using static Lolipop.Silo.Tests.Support.Specs;

namespace Lolipop.Silo.Tests.Learners;

[Collection(SharedServer.Name)]
public sealed class ShardCountTests(TestServer server)
{
    [Fact]
    public async Task One_name_can_be_created_again_and_again_with_other_numbers_of_shards()
    {
        var tenant = await server.NewTenantAsync();
        foreach (var shards in (int[])[2, 8, 256, 1, 5])
        {
            var learner = await tenant.CreateAsync("/v1/learners/l", Bandit(new { shards }));
            await learner.StartAsync("single").Ok();
            await learner.PullAsync(batches: 1, size: 300, _ => 1);
            await server.CatchUpAsync(learner);

            var status = await learner.PutAsync("", Bandit()).Ok();
            Assert.Equal((shards, 301), (status["spec"]!.Whole("shards"), status["episodes"]!.Whole("started")));
            Assert.InRange(status.Whole("modelVersion"), 1, 300);
            Assert.Equal(300, (await learner.GetAsync("/history").Ok()).Items("returns").Sum(period => period.Whole("episodes")));
            var journals = (await server.StoredAsync($"{tenant.Tenant}/")).Count(path => path.Contains("/journals/"));
            Assert.InRange(journals, (shards + 1) / 2, shards);
            await learner.DeleteAsync().Ok();
        }
    }

    [Fact]
    public async Task The_number_has_limits_and_never_changes()
    {
        var learner = await server.NewLearnerAsync(Bandit());

        await learner.PutAsync("", Bandit(new { shards = 0 })).Refused(400, "invalid_request", "shards", "256");
        await learner.PutAsync("", Bandit(new { shards = 257 })).Refused(400, "invalid_request", "shards", "256");
        await learner.PutAsync("", Bandit(new { shards = 9 })).Refused(409, "incompatible_spec", "shards");
    }
}
