using Lolipop.Silo.Tests.Support;
using Lolipop.Testing;

namespace Lolipop.Silo.Tests.Tenants;

[Collection(SharedServer.Name)]
public sealed class TenantTests(TestServer server)
{
    [Fact]
    public async Task A_tenant_is_created_once_listed_and_read_back_with_its_quotas()
    {
        Assert.Equal(201, (await server.Admin.PutAsync("/v1/tenants/Acme.eu-1", "{}")).Status);
        Assert.Equal(
            200, (await server.Admin.PutAsync("/v1/tenants/Acme.eu-1", new { maxJobs = 0, episodeRetention = "P30D" })).Status);

        var quotas = (await server.Admin.GetAsync("/v1/tenants/Acme.eu-1").Ok())["quotas"]!;

        Assert.Equal((100, 0, "P30D"), (quotas.Whole("maxLearners"), quotas.Whole("maxJobs"), quotas.Text("episodeRetention")));
        Assert.Contains(
            "Acme.eu-1", (await server.Admin.GetAsync("/v1/tenants").Ok()).Items("tenants").Select(name => (string?)name));
        await server.Admin.GetAsync("/v1/tenants/acme.eu-1").Refused(404, "tenant_not_found");
    }

    [Theory]
    [InlineData("""{"maxLearners": -1}""", "invalid_request", "maxLearners is -1")]
    [InlineData("""{"requestsPerSecond": 0}""", "invalid_request", "requestsPerSecond is 0")]
    [InlineData("""{"episodeRetention": "30 days"}""", "invalid_request", "ISO 8601")]
    [InlineData("""{"maxLerners": 1}""", "invalid_json", "maxLearners")]
    public Task A_bad_quota_is_refused(string quotas, string code, string words) =>
        server.Admin.PutAsync("/v1/tenants/unmade", quotas).Refused(400, code, words);

    [Fact]
    public async Task A_name_outside_the_rule_is_refused_for_tenants_learners_and_jobs()
    {
        var tenant = await server.NewTenantAsync();
        string[] names = ["a/b", "a..", ".a", "50%", "it's", "<script>", "=SUM(A1)", "🍭", "İ", new('x', 65)];

        foreach (var name in names.Select(Uri.EscapeDataString))
        {
            await server.Admin.PutAsync($"/v1/tenants/{name}", "{}").Refused(400, "invalid_name", "1 to 64");
            await tenant.PutAsync($"/v1/learners/{name}", Specs.Bandit()).Refused(400, "invalid_name");
            await tenant.GetAsync($"/v1/explorations/{name}").Refused(400, "invalid_name");
        }
    }

    [Fact]
    public async Task A_key_is_shown_once_and_stops_working_when_it_is_revoked()
    {
        var owner = await server.NewTenantAsync();
        var keys = $"/v1/tenants/{owner.Tenant}/keys";
        var reader = await server.NewKeyAsync(owner.Tenant, "reader");
        var me = await reader.GetAsync("/v1/me").Ok();
        Assert.Equal((owner.Tenant, "reader"), (me.Text("tenant"), me.Text("role")));
        Assert.DoesNotContain(reader.Key!, (await server.Admin.GetAsync(keys)).Succeeded().Body);

        await server.Admin.DeleteAsync($"{keys}/{me.Text("keyId")}").Ok();

        await reader.GetAsync("/v1/me").Refused(401, "unauthorized");
        await owner.GetAsync("/v1/me").Ok();
        await server.Admin.DeleteAsync($"{keys}/{me.Text("keyId")}").Refused(404, "key_not_found");
        await server.Admin.PostAsync(keys, new { role = "root" }).Refused(400, "invalid_request", "'root'", "owner");
        await server.Admin.PostAsync("/v1/tenants/nobody/keys", new { role = "owner" }).Refused(404, "tenant_not_found");
    }

    [Fact]
    public async Task Deleting_a_tenant_erases_its_keys_and_data_and_spares_one_whose_name_it_begins()
    {
        var (gone, kept) = (await NamedAsync("firm"), await NamedAsync("firm2"));
        await Task.WhenAll(gone.FurnishAsync("x"), kept.FurnishAsync("x"));

        await server.Admin.DeleteAsync("/v1/tenants/firm").Ok();

        Assert.Empty(await server.StoredAsync("firm/"));
        await kept.GetAsync("/v1/learners/x/episodes/e").Ok();
        var reborn = await NamedAsync("firm");
        await gone.GetAsync("/v1/me").Refused(401, "unauthorized");
        await reborn.GetAsync("/v1/learners/x/episodes/e").Refused(404, "learner_not_found");
        Assert.Empty((await reborn.GetAsync("/v1/explorations").Ok()).Items("explorations"));

        async Task<Api> NamedAsync(string name)
        {
            await server.Admin.PutAsync($"/v1/tenants/{name}", "{}").Ok();
            return await server.NewKeyAsync(name, "owner");
        }
    }

    [Fact]
    public async Task Learners_and_jobs_stop_at_their_quotas_until_one_is_deleted()
    {
        var learner = await server.NewLearnerAsync(Specs.Bandit(), new { maxLearners = 1, maxJobs = 0 });

        await learner.Root.PutAsync("/v1/learners/second", Specs.Bandit()).Refused(429, "quota_exceeded", "maxLearners of 1");
        await learner.Root.PutAsync("/v1/explorations/j", Specs.Bandit(new { episodes = 10 }))
            .Refused(429, "quota_exceeded", "maxJobs");
        await learner.PutAsync("", Specs.Bandit()).Ok();
        await learner.DeleteAsync().Ok();
        await learner.Root.PutAsync("/v1/learners/second", Specs.Bandit()).Ok();
    }

    [Fact]
    public async Task Open_episodes_stop_exactly_at_a_lowered_quota_and_go_on_when_one_closes()
    {
        var learner = await server.NewLearnerAsync(Specs.Bandit());
        await learner.StartAsync("first").Ok();
        await server.Admin.PutAsync($"/v1/tenants/{learner.Tenant}", new { maxOpenEpisodes = 20 }).Ok();

        var started = await learner.StartManyAsync(50);

        Assert.Equal(31, started.Count(item => item["error"]?.Text("code") == "quota_exceeded"));
        await learner.StartAsync("late").Refused(429, "quota_exceeded", "maxOpenEpisodes of 20");
        await learner.StartAsync("first").Ok();
        await learner.FinishAsync("first").Ok();
        await Eventually.TrueAsync(async () => (await learner.StartAsync("late")).Status == 200);
        Assert.Equal(20, await learner.CountAsync("open"));
    }

    [Fact]
    public async Task The_quota_on_open_episodes_spans_a_tenants_learners()
    {
        var first = await server.NewLearnerAsync(Specs.Bandit(), new { maxOpenEpisodes = 1000 });
        var second = await first.Root.CreateAsync("/v1/learners/second", Specs.Bandit());

        await first.StartManyAsync(1000);

        await Eventually.TrueAsync(async () => (await second.PostAsync("/episodes")).Status == 429);
        Assert.InRange(await second.CountAsync("open"), 0, 999);
    }

    [Fact]
    public async Task A_tenant_over_its_request_rate_waits_and_others_do_not()
    {
        var (limited, other) = (await server.NewTenantAsync(new { requestsPerSecond = 3 }), await server.NewTenantAsync());
        await Task.WhenAll(Enumerable.Range(0, 3).Select(_ => limited.GetAsync("/v1/me").Ok()));

        await limited.GetAsync("/v1/me").Refused(429, "rate_limited", "requestsPerSecond of 3");
        await other.GetAsync("/v1/me").Ok();
        server.Clock.Advance(TimeSpan.FromSeconds(1));
        await limited.GetAsync("/v1/me").Ok();
    }

    [Fact]
    public async Task Retention_erases_old_episodes_and_keeps_the_counts_and_the_young()
    {
        var learner =
            await server.NewLearnerAsync(Specs.Bandit(new { episodeTimeout = "P90D" }), new { episodeRetention = "P7D" });
        var old = await learner.StartManyAsync(40);
        await learner.FinishManyAsync(old, _ => [Specs.Step("s", "a", 1)]);
        server.Clock.Advance(TimeSpan.FromDays(6));
        await learner.StartAsync("young").Ok();
        await learner.FinishAsync("young", Specs.Step("s", "a", 1)).Ok();
        await learner.StartAsync("open").Ok();

        server.Clock.Advance(TimeSpan.FromDays(2));

        foreach (var episode in old)
        {
            await Eventually.TrueAsync(async () => (await learner.GetAsync($"/episodes/{episode.Text("id")}")).Status == 404);
        }

        await learner.GetAsync("/episodes/young").Ok();
        await learner.FinishAsync("open", Specs.Step("s", "a", 1)).Ok();
        Assert.Equal(42, await learner.CountAsync("completed"));
    }
}
