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
    public async Task Update_changes_one_quota_and_create_says_what_it_resets()
    {
        await OutputOfAsync($"tenants create {_tenant} --max-jobs 7 --requests-per-second 900 --retention-days 30");

        var updated = await OutputOfAsync($"tenants update {_tenant} --max-learners 5 --reset requests-per-second");
        var replaced = await RunAsync($"tenants create {_tenant} --max-learners 6");

        Assert.Matches(@"0 of 5\s+Jobs +0 of 7[\s\S]*Retention +30 days", updated);
        Assert.DoesNotContain("900", updated.Replace(_tenant, ""));
        Assert.Contains("reset --max-jobs from 7 to 100, --retention-days from 30 to none.", replaced.Error);
    }

    [Fact]
    public async Task A_key_shows_its_name_and_expiry_in_the_list_and_in_the_audit_trail()
    {
        await OutputOfAsync($"tenants create {_tenant}");

        var key = await OutputOfAsync(
            $"keys create {_tenant} --role owner --name billing --expires-at 2099-01-31T10:00:00+01:00");
        Variables["LOLIPOP_KEY"] = key.TrimEnd();

        Assert.Matches(@"2099-01-31 09:00:00 UTC +- +billing", await OutputOfAsync($"keys list {_tenant}"));
        Assert.Matches(@"admin +key\.create[\s\S]*name: none -> billing", await OutputOfAsync("audit --limit 1"));
        Assert.Contains("tenant.create", await OutputOfAsync("audit --cursor 1"));
        (await RunAsync($"keys create {_tenant} --role owner --expires-at 01/02/2099")).Failed(ExitCode.Usage, "2030-01-31");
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
