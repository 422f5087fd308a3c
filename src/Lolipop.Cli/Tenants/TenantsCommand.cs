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
        _group.Add(new Command("status", "Show a tenant's quotas and what it holds.") { _name }
            .Shows(terminal, (parsed, token) => Tenant(parsed).GetAsync(token), Show));
        _group.Add(new Command("list", "List the tenants.")
            .Shows(terminal, (parsed, token) => _connection.AdminClient(parsed).ListTenantsAsync(token), ShowAll));
        _group.Add(new Command("delete", "Erase a tenant with its keys, learners and jobs.")
            .Erases(terminal, _name, (parsed, token) => Tenant(parsed).DeleteAsync(token)));
    }

    public static Command Create(Terminal terminal) => new TenantsCommand(terminal)._group;

    private Command CreateOrUpdate()
    {
        var learners = CommonOptions.Whole<int>("--max-learners", "The most learners.");
        var jobs = CommonOptions.Whole<int>("--max-jobs", "The most exploration jobs.");
        var open = CommonOptions.Whole<long>("--max-open-episodes", "The most open episodes.");
        var rate = CommonOptions.Whole<int>("--requests-per-second", "The rate limit on each silo.");
        var days = CommonOptions.Whole<ushort>("--retention-days", "Erase episodes older than this.");
        return new Command("create", "Create a tenant, or replace its quotas.") { _name, learners, jobs, open, rate, days }.Shows(
            _terminal,
            (parsed, token) => Tenant(parsed).CreateOrUpdateAsync(
                new TenantQuotas
                {
                    MaxLearners = parsed.GetValue(learners),
                    MaxJobs = parsed.GetValue(jobs),
                    MaxOpenEpisodes = parsed.GetValue(open),
                    RequestsPerSecond = parsed.GetValue(rate),
                    EpisodeRetention = parsed.GetValue(days) is { } count ? TimeSpan.FromDays(count) : null,
                },
                token),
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
