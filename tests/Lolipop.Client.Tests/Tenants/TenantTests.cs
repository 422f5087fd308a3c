using Lolipop.Testing.Processes;

namespace Lolipop.Client.Tests.Tenants;

public sealed class TenantTests(SharedServer server) : ServerTest(server)
{
    private LolipopClient Admin => new(Url, ServerProcess.AdminKey);

    [Fact]
    public async Task A_tenant_keeps_its_quotas_until_it_is_deleted()
    {
        var name = SharedServer.NewName();
        var quotas = new TenantQuotas
        {
            MaxLearners = 1,
            MaxJobs = 2,
            MaxOpenEpisodes = 3,
            RequestsPerSecond = 400,
            EpisodeRetention = TimeSpan.FromDays(100),
        };

        await Admin.GetTenant(name).CreateOrUpdateAsync(quotas);
        Assert.Equal(quotas, (await Admin.GetTenant(name).GetAsync()).Quotas);
        Assert.Contains(name, await Admin.ListTenantsAsync());
        await Admin.GetTenant(name).DeleteAsync();

        Assert.DoesNotContain(name, await Admin.ListTenantsAsync());
    }

    [Fact]
    public async Task A_key_has_its_role_until_it_is_revoked()
    {
        var tenant = Admin.GetTenant(SharedServer.NewName());
        await tenant.CreateOrUpdateAsync();
        var key = await tenant.CreateKeyAsync(KeyRole.Reader);
        var reader = new LolipopClient(Url, key.Key);

        Assert.Equal((key.Id, KeyRole.Reader), Assert.Single((await tenant.ListKeysAsync()).Select(one => (one.Id, one.Role))));
        var forbidden = await Assert.ThrowsAsync<LolipopAccessException>(
            () => reader.GetLearner("a").CreateOrUpdateAsync(Dunning));
        await tenant.RevokeKeyAsync(key.Id);
        var revoked = await Assert.ThrowsAsync<LolipopAccessException>(() => reader.ListLearnersAsync());

        Assert.Equal((403, 401), (forbidden.Status, revoked.Status));
    }
}
