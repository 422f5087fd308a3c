using Lolipop.Cli.Shell;
using Lolipop.Testing.Processes;

namespace Lolipop.Cli.Tests.Tenants;

public sealed class TenantsCommandTests(SharedServer server) : ToolTest(server)
{
    private readonly string _tenant = SharedServer.NewName();

    [Fact]
    public async Task A_tenant_is_created_with_quotas_and_erased_only_when_confirmed()
    {
        await OutputOfAsync($"tenants create {_tenant} --max-learners 3 --retention-days 120");

        Assert.Matches(@"Learners +0 of 3[\s\S]*Retention +120 days", await OutputOfAsync($"tenants status {_tenant}"));
        (await RunAsync($"tenants delete {_tenant}")).Failed(ExitCode.Usage, "--yes");
        Assert.Contains(_tenant, await OutputOfAsync("tenants list"));
        await OutputOfAsync($"tenants delete {_tenant} --yes");
        Assert.DoesNotContain(_tenant, await OutputOfAsync("tenants list --json"));
    }

    [Fact]
    public async Task A_new_key_stands_alone_on_standard_output_and_works_until_revoked()
    {
        await OutputOfAsync($"tenants create {_tenant}");

        Variables["LOLIPOP_KEY"] = (await OutputOfAsync($"keys create {_tenant} --role reader")).TrimEnd();

        Assert.Equal(0, (await RunAsync("learners list --json")).Json.GetArrayLength());
        Assert.Contains("reader", await OutputOfAsync($"keys list {_tenant}"));
        var id = (await RunAsync($"keys list {_tenant} --json")).Json[0].GetProperty("id");
        await OutputOfAsync($"keys revoke {_tenant} {id}");
        (await RunAsync("learners list")).Failed(ExitCode.Failed, "revoked");
    }
}
