using System.Diagnostics;
using System.Diagnostics.Metrics;
using Lolipop.Grains.Ids;
using Lolipop.Grains.Refusals;

namespace Lolipop.Grains.Telemetry;

/// <summary>
/// A silo's counters and histograms. Each event is counted on the one silo where it happened, so sums over silos are totals.
/// Labels are tenants, learners and fixed words: never a context or an id.
/// </summary>
internal sealed class Instruments
{
    /// <summary>The name of both the meter and the activity source.</summary>
    public const string Name = "Lolipop";

    private static readonly double[] Latencies =
        [0.0005, 0.001, 0.0025, 0.005, 0.01, 0.025, 0.05, 0.1, 0.25, 0.5, 1, 2.5, 5, 15, 60];
    private static readonly double[] Sizes = [1, 2, 4, 8, 16, 32, 64, 128, 256, 1024];

    // Each bucket of these is a series for every tenant or learner, so they have few.
    private static readonly double[] TenantLatencies = [0.005, 0.025, 0.1, 0.25, 1, 5, 30];
    private static readonly double[] CoverTimes = [0.0001, 0.001, 0.01, 0.1, 1];
    private static readonly double[] FitTimes = [0.1, 1, 10, 60, 600];
    private static readonly double[] Delays = [0.1, 1, 10, 60, 600, 3600, 21_600, 86_400, 604_800, 2_592_000];
    private static readonly double[] Regrets = [0.001, 0.01, 0.1];
    private static readonly double[] CoverSizes = [1, 4, 16];
    private static readonly double[] Shares = [0.5, 0.9, 0.99];

    private readonly LabelBudget _labels = new();
    private readonly Counter<long> _requests;
    private readonly Counter<long> _refusals;
    private readonly Histogram<double> _routeDuration;
    private readonly Histogram<double> _tenantDuration;
    private readonly Histogram<double> _commitDuration;
    private readonly Histogram<double> _commitSize;

    public Instruments(IMeterFactory meters)
    {
        Meter = meters.Create(Name);
        Started = Counter<long>("episodes.started", "Episodes started.");
        Completed = Counter<long>("episodes.completed", "Episodes reported to their end.");
        Expired = Counter<long>("episodes.expired", "Episodes that timed out.");
        Skipped = Counter<long>("episodes.skipped", "Episodes reported as never run.");
        Imported = Counter<long>("episodes.imported", "Episodes imported from logs or jobs.");
        LateReports = Counter<long>("reports.late", "Steps and outcomes refused because their episode had expired.");
        OutcomeDelay = Histogram("outcome.delay", "s", "Time from an episode's start to its completion.", Delays);

        CountedReturns = Counter<long>("returns.counted", "Completed and expired episodes, by who decided them.");
        PositiveReturns = Counter<double>("returns.positive", "The sum of their returns above 0.");
        NegativeReturns = Counter<double>("returns.negative", "The sum of the sizes of their returns below 0.");

        OracleCalls = Counter<long>("oracle.calls", "Fits that made a model version.");
        OracleFailures = Counter<long>("oracle.failures", "Fits that failed.");
        OracleDuration = Histogram("oracle.duration", "s", "Time to wait for a core, read episodes and fit.", FitTimes);

        Exploring = Counter<long>("decisions.exploring", "Episodes served another policy than the greedy one.");
        EstimatedRegret = Histogram("decision.estimated_regret", null, "Expected regret over the return range.", Regrets);
        CoverLookups = Counter<long>("cover.lookups", "Covers asked of context grains, by whether they were cached.");
        CoverDuration = Histogram("cover.duration", "s", "Time to compute a cover.", CoverTimes);
        CoverSize = Histogram("cover.size", null, "Distinct policies in a cover.", CoverSizes);
        TrustedShare = Histogram("cover.trusted_share", null, "The share of the greedy occupancy that is trusted.", Shares);

        _requests = Counter<long>("requests", "API requests answered.");
        _refusals = Counter<long>("refusals", "Requests and batch items refused, by code.");
        _routeDuration = Histogram("request.duration", "s", "Time to answer an API request, by route.", Latencies);
        _tenantDuration = Histogram("tenant.request.duration", "s", "Time to answer an API request, by tenant.", TenantLatencies);
        _commitDuration = Histogram("commit.duration", "s", "Time to append to a journal durably.", Latencies);
        _commitSize = Histogram("commit.size", null, "Episode records in one append.", Sizes);
    }

    public static ActivitySource Traces { get; } = new(Name);

    public Meter Meter { get; }

    public Counter<long> Started { get; }

    public Counter<long> Completed { get; }

    public Counter<long> Expired { get; }

    public Counter<long> Skipped { get; }

    public Counter<long> Imported { get; }

    public Counter<long> LateReports { get; }

    public Histogram<double> OutcomeDelay { get; }

    public Counter<long> CountedReturns { get; }

    /// <summary>
    /// Returns are summed by sign because Prometheus can tell a restart from a fall only in a sum that never falls.
    /// </summary>
    public Counter<double> PositiveReturns { get; }

    public Counter<double> NegativeReturns { get; }

    public Counter<long> OracleCalls { get; }

    public Counter<long> OracleFailures { get; }

    public Histogram<double> OracleDuration { get; }

    public Counter<long> Exploring { get; }

    public Histogram<double> EstimatedRegret { get; }

    public Counter<long> CoverLookups { get; }

    public Histogram<double> CoverDuration { get; }

    public Histogram<double> CoverSize { get; }

    public Histogram<double> TrustedShare { get; }

    public LearnerMeter For(LearnerId learner) => new(this, _labels, learner);

    /// <summary>
    /// Latency is kept by route and by tenant, and not by both, which would take hundreds of series for each tenant.
    /// </summary>
    public void Request(string? tenant, string method, string? route, int status, TimeSpan duration)
    {
        _requests.Add(1, new("tenant", tenant ?? ""), new("status", status));
        _routeDuration.Record(duration.TotalSeconds, new("method", method.ToUpperInvariant()), new("route", route));
        if (tenant is not null)
        {
            _tenantDuration.Record(duration.TotalSeconds, new KeyValuePair<string, object?>("tenant", tenant));
        }
    }

    public void Refused(string? tenant, Refusal refusal) =>
        _refusals.Add(1, new("tenant", tenant ?? ""), new("code", refusal.Code), new("status", refusal.Status));

    public void Committed(int records, TimeSpan duration)
    {
        _commitDuration.Record(duration.TotalSeconds);
        _commitSize.Record(records);
    }

    private Counter<T> Counter<T>(string name, string description)
        where T : struct => Meter.CreateCounter<T>($"lolipop.{name}", null, description);

    private Histogram<double> Histogram(string name, string? unit, string description, double[] buckets) =>
        Meter.CreateHistogram<double>($"lolipop.{name}", unit, description, null, new() { HistogramBucketBoundaries = buckets });
}
