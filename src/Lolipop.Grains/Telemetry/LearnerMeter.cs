using System.Diagnostics;
using System.Diagnostics.Metrics;
using Lolipop.Core.Covers;
using Lolipop.Grains.Episodes;
using Lolipop.Grains.Ids;

namespace Lolipop.Grains.Telemetry;

/// <summary>Records events under one learner's or job's labels.</summary>
internal sealed class LearnerMeter(Instruments instruments, LabelBudget budget, LearnerId learner)
{
    private LearnerLabels? _labels;

    /// <summary>Claimed at the first event, because any name in a URL activates a grain, and must not make a series.</summary>
    public LearnerLabels Labels => _labels ?? Register();

    public Activity? Trace(string name) =>
        Instruments.Traces.StartActivity(name, ActivityKind.Internal, default(ActivityContext), Labels.Plain);

    /// <summary>
    /// Starts this silo's counters at 0. Prometheus sees an increase only between two samples, and can't divide by a missing
    /// series.
    /// </summary>
    public LearnerLabels Register()
    {
        var all = instruments;
        var labels = new LearnerLabels(learner, budget.Admit(learner));
        Counter<long>[] counters =
            [all.Started, all.Completed, all.Expired, all.LateReports, all.Exploring, all.OracleCalls, all.OracleFailures];
        foreach (var counter in counters)
        {
            counter.Add(0, labels.Plain);
        }

        all.CoverLookups.Add(0, labels.Hit);
        all.CoverLookups.Add(0, labels.Miss);
        foreach (var arm in learner.IsJob ? [] : new[] { labels.ByLearner, labels.ByBaseline })
        {
            all.CountedReturns.Add(0, arm);
            all.PositiveReturns.Add(0, arm);
            all.NegativeReturns.Add(0, arm);
        }

        return _labels = labels;
    }

    /// <summary>Counts a record that has become durable.</summary>
    public void Recorded(Episode record)
    {
        if (record is { IsStart: true, Serving: { } started })
        {
            instruments.Started.Add(1, Labels.Plain);
            if (started.Decision.IsExploring)
            {
                instruments.Exploring.Add(1, Labels.Plain);
            }
        }
        else if (!record.IsOpen)
        {
            Closed(record);
        }
    }

    public void Committed(int records, TimeSpan duration) => instruments.Committed(records, duration);

    public void ReportedLate() => instruments.LateReports.Add(1, Labels.Plain);

    public void Decided(bool cached, PolicyCover cover, double returnWidth)
    {
        instruments.CoverLookups.Add(1, cached ? Labels.Hit : Labels.Miss);
        if (!learner.IsJob)
        {
            instruments.EstimatedRegret.Record(cover.ExpectedRegret / returnWidth, Labels.Plain);
        }
    }

    public void Covered(PolicyCover cover, TimeSpan duration)
    {
        instruments.CoverDuration.Record(duration.TotalSeconds, Labels.Plain);
        instruments.CoverSize.Record(cover.Policies.Count, Labels.Plain);
        instruments.TrustedShare.Record(cover.TrustedShare, Labels.Plain);
    }

    public void Fitted(TimeSpan duration)
    {
        instruments.OracleCalls.Add(1, Labels.Plain);
        instruments.OracleDuration.Record(duration.TotalSeconds, Labels.Plain);
    }

    public void FitFailed() => instruments.OracleFailures.Add(1, Labels.Plain);

    private void Closed(Episode record)
    {
        var counter = record.Status switch
        {
            EpisodeStatus.Completed => instruments.Completed,
            EpisodeStatus.Expired => instruments.Expired,
            EpisodeStatus.Skipped => instruments.Skipped,
            _ => instruments.Imported,
        };
        counter.Add(1, Labels.Plain);
        if (record.Status == EpisodeStatus.Completed)
        {
            instruments.OutcomeDelay.Record(Math.Max(0, (record.EndsAt - record.StartedAt).TotalSeconds), Labels.Plain);
        }

        if (!learner.IsJob && record is { Status: not EpisodeStatus.Skipped, Serving: { } serving })
        {
            var arm = serving.IsBaseline ? Labels.ByBaseline : Labels.ByLearner;
            var total = record.Return;
            instruments.CountedReturns.Add(1, arm);
            (total < 0 ? instruments.NegativeReturns : instruments.PositiveReturns).Add(Math.Abs(total), arm);
        }
    }
}
