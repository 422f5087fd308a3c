using System.CommandLine;
using Lolipop.Cli.Shell;
using Lolipop.Client;

namespace Lolipop.Cli.Tenants;

/// <summary>The options that set a tenant's quotas.</summary>
internal sealed class QuotaOptions
{
    private readonly Option<int?> _learners = CommonOptions.Whole<int>("--max-learners", "The most learners.");
    private readonly Option<int?> _jobs = CommonOptions.Whole<int>("--max-jobs", "The most exploration jobs.");
    private readonly Option<long?> _open = CommonOptions.Whole<long>("--max-open-episodes", "The most open episodes.");
    private readonly Option<int?> _rate = CommonOptions.Whole<int>("--requests-per-second", "The rate limit on each silo.");
    private readonly Option<ushort?> _days = CommonOptions.Whole<ushort>("--retention-days", "Erase episodes older than this.");
    private readonly (Option Option, TenantQuota Quota, Func<TenantQuotas, double?> Value)[] _all;

    public QuotaOptions(Command command)
    {
        _all =
        [
            (_learners, TenantQuota.MaxLearners, quotas => quotas.MaxLearners),
            (_jobs, TenantQuota.MaxJobs, quotas => quotas.MaxJobs),
            (_open, TenantQuota.MaxOpenEpisodes, quotas => quotas.MaxOpenEpisodes),
            (_rate, TenantQuota.RequestsPerSecond, quotas => quotas.RequestsPerSecond),
            (_days, TenantQuota.EpisodeRetention, quotas => quotas.EpisodeRetention?.TotalDays),
        ];
        Array.ForEach(_all, quota => command.Add(quota.Option));
    }

    /// <summary>Each quota by its option's name without the dashes.</summary>
    public Dictionary<string, TenantQuota> ByName => _all.ToDictionary(quota => quota.Option.Name[2..], quota => quota.Quota);

    public TenantQuotas Read(ParseResult parsed) => new()
    {
        MaxLearners = parsed.GetValue(_learners),
        MaxJobs = parsed.GetValue(_jobs),
        MaxOpenEpisodes = parsed.GetValue(_open),
        RequestsPerSecond = parsed.GetValue(_rate),
        EpisodeRetention = parsed.GetValue(_days) is { } count ? TimeSpan.FromDays(count) : null,
    };

    /// <summary>Describes each quota that changed although it wasn't given.</summary>
    public IEnumerable<string> Resets(TenantQuotas given, TenantQuotas before, TenantQuotas after) => _all
        .Where(quota => quota.Value(given) is null && quota.Value(before) != quota.Value(after))
        .Select(quota => $"{quota.Option.Name} from {Show(quota.Value(before))} to {Show(quota.Value(after))}");

    private static string Show(double? value) => value is null ? "none" : $"{value:0.#####}";
}
