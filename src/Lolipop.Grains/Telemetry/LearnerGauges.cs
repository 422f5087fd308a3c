using System.Collections.Concurrent;
using System.Diagnostics.Metrics;
using Lolipop.Core.Auditing;
using Lolipop.Grains.Contracts;
using Lolipop.Grains.Scheduling;

namespace Lolipop.Grains.Telemetry;

/// <summary>
/// The gauges of the learners and jobs whose grains are on this silo. A grain shows its reading here and hides it when it leaves,
/// and its reminder keeps it active when idle, so one silo reports each.
/// </summary>
internal sealed class LearnerGauges
{
    private readonly ConcurrentDictionary<LearnerMeter, LearnerReading> _readings = new();
    private readonly Meter _meter;

    public LearnerGauges(Instruments instruments, GrainSettings settings)
    {
        _meter = instruments.Meter;
        Gauge("episodes.open", "Episodes started and not yet closed.", reading => reading.Counts.Open);
        _meter.CreateObservableGauge("lolipop.episodes.closed", MeasureClosed, null, "Episodes closed since creation.");
        Gauge("returns.mean", "The mean return since creation.", reading => reading.MeanReturn);

        Gauge("gain", "Mean return over the holdout's.", reading => reading.Gain?.Value);
        Gauge("gain.low", "The low end of the gain's always-valid 95% interval.", reading => reading.Gain?.Low);
        Gauge("gain.high", "The high end of that interval.", reading => reading.Gain?.High);

        Gauge("epoch", "The epoch, from 1.", reading => reading.Segment.Epoch);
        Gauge("segment", "The segment within the epoch, from 0.", reading => reading.Segment.Layer);
        Gauge("oracle.failing", "1 while the last fit has failed.", reading => reading.IsFailing ? 1 : 0);
        Gauge("model.version", "The model version that decides.", reading => reading.State.Serving?.Info.Version ?? 0);
        Gauge("model.pinned", "1 while a version is pinned.", reading => reading.State.Pinned is null ? 0 : 1);
        Gauge("model.age", "Time since the version that decides was fitted.", Age, "s");
        Gauge("model.held_out_error", "A model's squared error per step on later episodes.", reading => reading.HeldOutError);

        _meter.CreateObservableGauge("lolipop.diagnostics", MeasureDiagnostics, null, "Findings in the status, by kind.");
        Gauge("job.status", "0 running, 1 done, 2 cancelled, 3 failed.", reading => reading.JobStatus);
        Gauge("job.budget", "A job's budget of episodes.", reading => reading.Budget);
        Gauge("job.progress", "The share of the budget that is completed.", reading => reading.JobProgress);
        Gauge("job.estimated_error", "A finished job's estimated value error.", reading => reading.State.End?.EstimatedError);

        double? Age(LearnerReading reading) => (settings.Clock.GetUtcNow() - reading.State.Serving?.Info.CreatedAt)?.TotalSeconds;
    }

    /// <summary>Learners that share a label have no gauges, since one's value would stand for all.</summary>
    public void Show(LearnerMeter learner, LearnerReading reading)
    {
        if (learner.Labels.IsNamed)
        {
            _readings[learner] = reading;
        }
    }

    public void Hide(LearnerMeter learner) => _readings.TryRemove(learner, out _);

    private void Gauge(string name, string description, Func<LearnerReading, double?> read, string? unit = null) =>
        _meter.CreateObservableGauge($"lolipop.{name}", () => Measure(read), unit, description);

    private IEnumerable<Measurement<double>> Measure(Func<LearnerReading, double?> read)
    {
        foreach (var (learner, reading) in _readings)
        {
            if (read(reading) is { } value)
            {
                yield return new(value, learner.Labels.Plain);
            }
        }
    }

    private IEnumerable<Measurement<double>> MeasureDiagnostics() =>
        from shown in _readings
        where shown.Value.Budget is null
        from kind in Enum.GetValues<DiagnosticKind>()
        select new Measurement<double>(
            shown.Value.Diagnostics.Count(diagnostic => diagnostic.Kind == kind),
            shown.Key.Labels.With("finding", DiagnosticInfo.NameOf(kind)));

    private IEnumerable<Measurement<double>> MeasureClosed()
    {
        foreach (var (learner, reading) in _readings)
        {
            yield return new(reading.Counts.Completed, learner.Labels.With("status", "completed"));
            yield return new(reading.Counts.Expired, learner.Labels.With("status", "expired"));
        }
    }
}
