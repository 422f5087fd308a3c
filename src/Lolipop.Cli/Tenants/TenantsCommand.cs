using System.CommandLine;
using Lolipop.Cli.Shell;
using Lolipop.Client;

namespace Lolipop.Cli.Tenants;

/// <summary><c>lolipop tenants</c>.</summary>
internal sealed class TenantsCommand
{
    private readonly Command _group = new("tenants", "Manage tenants, with LOLIPOP_ADMIN_KEY.");
    private readonly Argument<string> _name = new("name") { Description = "The tenant." };
    private readonly Terminal _terminal;
    private readonly Connection _connection;

    private TenantsCommand(Terminal terminal)
    {
        _terminal = terminal;
        _connection = new Connection(_group, terminal);
        _group.Add(CreateOrUpdate());
        _group.Add(Update());
        _group.Add(new Command("status", "Show a tenant's quotas and what it holds.") { _name }
            .Shows(terminal, (parsed, token) => Tenant(parsed).GetAsync(token), Show));
        _group.Add(new Command("list", "List the tenants.")
            .Shows(terminal, (parsed, token) => _connection.AdminClient(parsed).ListTenantsAsync(token), ShowAll));
        _group.Add(new Command("delete", "Erase a tenant with its keys, learners and jobs.")
            .Erases(terminal, _name, (parsed, token) => Tenant(parsed).DeleteAsync(token)));
    }

    public static Command Create(Terminal terminal) => new TenantsCommand(terminal)._group;

    private static async Task<TenantInfo?> FindAsync(TenantClient tenant, CancellationToken token)
    {
        try
        {
            return await tenant.GetAsync(token);
        }
        catch (LolipopNotFoundException)
        {
            return null;
        }
    }

    private Command CreateOrUpdate()
    {
        var command = new Command("create", "Create a tenant, or replace all its quotas.") { _name };
        var quotas = new QuotaOptions(command);
        return command.Shows(_terminal, PutAsync, Show);

        async Task<TenantInfo> PutAsync(ParseResult parsed, CancellationToken token)
        {
            var tenant = Tenant(parsed);
            var given = quotas.Read(parsed);
            var before = await FindAsync(tenant, token);
            var after = await tenant.CreateOrUpdateAsync(given, token);
            if (before is not null && string.Join(", ", quotas.Resets(given, before.Quotas, after.Quotas)) is [_, ..] resets)
            {
                _terminal.Note($"warning: The tenant existed, so this reset {resets}. 'tenants update' changes one quota alone.");
            }

            return after;
        }
    }

    private Command Update()
    {
        var command = new Command("update", "Change some of a tenant's quotas, and leave the rest.") { _name };
        var quotas = new QuotaOptions(command);
        var reset = new Option<string[]>("--reset") { Description = "Return a quota to its default. It can be repeated." };
        command.Add(reset.AcceptOnlyFromAmong([.. quotas.ByName.Keys]));
        return command.Shows(
            _terminal,
            (parsed, token) => Tenant(parsed).UpdateQuotasAsync(
                quotas.Read(parsed), parsed.GetValue(reset)?.Select(name => quotas.ByName[name]), token),
            Show);
    }

    private TenantClient Tenant(ParseResult parsed) => _connection.AdminClient(parsed).GetTenant(parsed.GetRequiredValue(_name));

    private void Show(TenantInfo tenant) =>
        _terminal.WriteFacts(
            ("Tenant", tenant.Name),
            ("Learners", $"{tenant.Learners:N0} of {tenant.Quotas.MaxLearners:N0}"),
            ("Jobs", $"{tenant.Explorations:N0} of {tenant.Quotas.MaxJobs:N0}"),
            ("Open episodes", $"at most {tenant.Quotas.MaxOpenEpisodes:N0}"),
            ("Requests", tenant.Quotas.RequestsPerSecond is { } rate ? $"at most {rate} a second" : null),
            ("Retention", tenant.Quotas.EpisodeRetention is { } age ? $"{age.TotalDays:0.###} days" : null));

    private void ShowAll(IReadOnlyList<string> names) =>
        _terminal.WriteList(names, "There are no tenants. Add one with 'lolipop tenants create'.", ["Tenant"], name => [name]);
}
