using System.Diagnostics;
using Lolipop.Core.Covers;
using Lolipop.Grains.Episodes;
using Lolipop.Grains.Learners;

namespace Lolipop.Grains.Telemetry;

/// <summary>Records events under one learner's or job's labels.</summary>
internal sealed class LearnerMeter
{
    private readonly Instruments _instruments;
    private readonly bool _isJob;
    private readonly KeyValuePair<string, object?>[] _hit;
    private readonly KeyValuePair<string, object?>[] _miss;
    private readonly KeyValuePair<string, object?>[] _learnerArm;
    private readonly KeyValuePair<string, object?>[] _baselineArm;

    public LearnerMeter(Instruments instruments, LearnerId learner)
    {
        (_instruments, _isJob) = (instruments, learner.IsJob);
        Tags = [new("tenant", learner.Tenant), new("learner", learner.Name), new("kind", learner.IsJob ? "job" : "learner")];
        (_hit, _miss) = ([.. Tags, new("result", "hit")], [.. Tags, new("result", "miss")]);
        (_learnerArm, _baselineArm) = ([.. Tags, new("arm", "learner")], [.. Tags, new("arm", "baseline")]);
    }

    public KeyValuePair<string, object?>[] Tags { get; }

    public Activity? Trace(string name) => Instruments.Traces.StartActivity(name, ActivityKind.Internal, default(ActivityContext), Tags);

    /// <summary>Starts the counters at 0. Prometheus sees an increase only between two samples, so it would miss their first events.</summary>
    public void Introduce()
    {
        var all = _instruments;
        foreach (var counter in new[] { all.Started, all.Completed, all.Expired, all.LateReports, all.Exploring, all.OracleCalls, all.OracleFailures })
        {
            counter.Add(0, Tags);
        }
    }

    /// <summary>Counts a record that has become durable.</summary>
    public void Recorded(Episode record)
    {
        if (record is { IsOpen: true, Steps: [], Serving: { } started })
        {
            _instruments.Started.Add(1, Tags);
            _instruments.Exploring.Add(started.Decision.IsExploring ? 1 : 0, Tags);
        }
        else if (!record.IsOpen)
        {
            Closed(record);
        }
    }

    public void ReportedLate() => _instruments.LateReports.Add(1, Tags);

    public void Decided(bool cached, PolicyCover cover, double returnWidth)
    {
        _instruments.CoverLookups.Add(1, cached ? _hit : _miss);
        if (_instruments.EstimatedRegret.Enabled && !_isJob)
        {
            _instruments.EstimatedRegret.Record(cover.ExpectedRegret / returnWidth, Tags);
        }
    }

    public void Covered(PolicyCover cover, TimeSpan duration)
    {
        _instruments.CoverDuration.Record(duration.TotalSeconds, Tags);
        _instruments.CoverSize.Record(cover.Policies.Count, Tags);
        _instruments.TrustedShare.Record(cover.TrustedShare, Tags);
    }

    public void Fitted(TimeSpan duration)
    {
        _instruments.OracleCalls.Add(1, Tags);
        _instruments.OracleDuration.Record(duration.TotalSeconds, Tags);
    }

    public void FitFailed() => _instruments.OracleFailures.Add(1, Tags);

    private void Closed(Episode record)
    {
        var counter = record.Status switch
        {
            EpisodeStatus.Completed => _instruments.Completed,
            EpisodeStatus.Expired => _instruments.Expired,
            EpisodeStatus.Skipped => _instruments.Skipped,
            _ => _instruments.Imported,
        };
        counter.Add(1, Tags);
        if (record.Status == EpisodeStatus.Completed)
        {
            _instruments.OutcomeDelay.Record(Math.Max(0, (record.EndsAt - record.StartedAt).TotalSeconds), Tags);
        }

        if (!_isJob && record is { Status: not EpisodeStatus.Skipped, Serving: { } serving })
        {
            var arm = serving.IsBaseline ? _baselineArm : _learnerArm;
            _instruments.Scored.Add(1, arm);
            _instruments.Returned.Add(record.Return, arm);
        }
    }
}
