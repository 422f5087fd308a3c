using System.Diagnostics;
using System.Diagnostics.Metrics;
using Lolipop.Grains.Learners;
using Lolipop.Grains.Refusals;

namespace Lolipop.Grains.Telemetry;

/// <summary>
/// A silo's counters and histograms. Each event is counted on the one silo where it happened, so sums over silos are totals. Labels
/// are tenants, learners and fixed words, which quotas bound: never a context or an id.
/// </summary>
internal sealed class Instruments
{
    /// <summary>The name of both the meter and the activity source.</summary>
    public const string Name = "Lolipop";

    private static readonly double[] Seconds = [0.0001, 0.0005, 0.001, 0.0025, 0.005, 0.01, 0.025, 0.05, 0.1, 0.25, 0.5, 1, 2.5, 5, 15, 60];
    private static readonly double[] FitSeconds = [0.001, 0.01, 0.1, 0.5, 1, 5, 15, 60, 300, 1800];
    private static readonly double[] Delays = [0.1, 1, 10, 60, 600, 3600, 21_600, 86_400, 604_800, 2_592_000];
    private static readonly double[] Sizes = [1, 2, 4, 8, 16, 32, 64, 128, 256, 1024];
    private static readonly double[] Shares = [0.001, 0.01, 0.05, 0.1, 0.25, 0.5, 0.75, 0.9, 0.99, 1];

    private readonly Histogram<double> _requestDuration;
    private readonly Histogram<double> _commitDuration;
    private readonly Histogram<double> _commitSize;
    private readonly Counter<long> _refusals;

    public Instruments(IMeterFactory meters)
    {
        Meter = meters.Create(Name);
        Started = Counter("episodes.started", "Episodes started.");
        Completed = Counter("episodes.completed", "Episodes reported to their end.");
        Expired = Counter("episodes.expired", "Episodes that timed out.");
        Skipped = Counter("episodes.skipped", "Episodes reported as never run.");
        Imported = Counter("episodes.imported", "Episodes imported from logs or jobs.");
        LateReports = Counter("reports.late", "Steps and outcomes refused because their episode had expired.");
        Exploring = Counter("decisions.exploring", "Episodes served another policy than the greedy one.");
        CoverLookups = Counter("cover.lookups", "Covers asked of context grains, by whether they were cached.");
        OracleCalls = Counter("oracle.calls", "Fits that made a model version.");
        OracleFailures = Counter("oracle.failures", "Fits that failed.");
        Returned = Meter.CreateUpDownCounter<double>("lolipop.episodes.return", description: "The sum of closed episodes' returns, by arm.");
        Scored = Counter("episodes.scored", "Episodes whose return is in that sum, by arm.");
        OutcomeDelay = Histogram("outcome.delay", "s", "Time from an episode's start to its completion.", Delays);
        OracleDuration = Histogram("oracle.duration", "s", "Time to read the episodes and fit a model.", FitSeconds);
        CoverDuration = Histogram("cover.duration", "s", "Time to compute a cover.", Seconds);
        CoverSize = Histogram("cover.size", null, "Distinct policies in a cover.", Sizes);
        TrustedShare = Histogram("cover.trusted_share", null, "The share of a cover's greedy occupancy that is trusted.", Shares);
        EstimatedRegret = Histogram("decision.estimated_regret", null, "A decision's expected regret, as a share of the return range.", Shares);
        _requestDuration = Histogram("request.duration", "s", "Time to answer an API request.", Seconds);
        _commitDuration = Histogram("commit.duration", "s", "Time to append to a journal durably.", Seconds);
        _commitSize = Histogram("commit.size", null, "Episode records in one append.", Sizes);
        _refusals = Counter("refusals", "Requests and batch items refused, by code.");
    }

    public static ActivitySource Traces { get; } = new(Name);

    public Meter Meter { get; }

    public Counter<long> Started { get; }

    public Counter<long> Completed { get; }

    public Counter<long> Expired { get; }

    public Counter<long> Skipped { get; }

    public Counter<long> Imported { get; }

    public Counter<long> LateReports { get; }

    public Counter<long> Exploring { get; }

    public Counter<long> CoverLookups { get; }

    public Counter<long> OracleCalls { get; }

    public Counter<long> OracleFailures { get; }

    public Counter<long> Scored { get; }

    /// <summary>Not a histogram, because returns can be negative and have no common scale.</summary>
    public UpDownCounter<double> Returned { get; }

    public Histogram<double> OutcomeDelay { get; }

    public Histogram<double> OracleDuration { get; }

    public Histogram<double> CoverDuration { get; }

    public Histogram<double> CoverSize { get; }

    public Histogram<double> TrustedShare { get; }

    public Histogram<double> EstimatedRegret { get; }

    public LearnerMeter For(LearnerId learner) => new(this, learner);

    public void Request(string? tenant, string method, string? route, int status, TimeSpan duration)
    {
        if (_requestDuration.Enabled)
        {
            _requestDuration.Record(
                duration.TotalSeconds, new TagList { { "tenant", tenant ?? "" }, { "method", method }, { "route", route }, { "status", status } });
        }
    }

    public void Refused(string? tenant, Refusal refusal) =>
        _refusals.Add(1, new("tenant", tenant ?? ""), new("code", refusal.Code), new("status", refusal.Status));

    public void Committed(int records, TimeSpan duration)
    {
        _commitDuration.Record(duration.TotalSeconds);
        _commitSize.Record(records);
    }

    private Counter<long> Counter(string name, string description) => Meter.CreateCounter<long>($"lolipop.{name}", null, description);

    private Histogram<double> Histogram(string name, string? unit, string description, double[] buckets) =>
        Meter.CreateHistogram($"lolipop.{name}", unit, description, null, new InstrumentAdvice<double> { HistogramBucketBoundaries = buckets });
}
