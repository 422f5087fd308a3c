using System.Collections.Concurrent;
using System.Diagnostics.Metrics;
using Lolipop.Core.Learning;
using Lolipop.Grains.Learners;
using Lolipop.Grains.Statistics;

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
        Gauge("epoch", "The epoch, from 1.", reading => reading.Latest.Segment.Epoch);
        Gauge("segment", "The segment within the epoch, from 0.", reading => reading.Latest.Segment.Layer);
        Gauge("model.version", "The model version that decides.", reading => reading.State.Pinned ?? reading.Latest.Version);
        Gauge("model.pinned", "1 while a version is pinned.", reading => reading.State.Pinned is null ? 0 : 1);
        Gauge("model.age", "Time since that version was fitted.", reading => (settings.Clock.GetUtcNow() - reading.State.Serving?.Info.CreatedAt)?.TotalSeconds, "s");
        Gauge("model.held_out_error", "The last model's squared error per step on the episodes that came after it.", reading => reading.Latest.HeldOutError);
        Gauge("gain", "Mean return over the holdout's.", reading => reading.Gain?.Value);
        Gauge("gain.low", "The low end of the gain's always-valid 95% interval.", reading => reading.Gain?.Low);
        Gauge("gain.high", "The high end of that interval.", reading => reading.Gain?.High);
        Gauge("job.budget", "A job's budget of episodes.", reading => reading.Budget);
        Gauge("job.progress", "The share of a job's budget that is completed.", reading => (double)reading.Counts.Completed / reading.Budget);
        Gauge("job.running", "1 while a job runs.", reading => reading.Budget is null ? null : reading.State.End is null ? 1 : 0);
        Gauge("job.failed", "1 when a job has failed.", reading => reading.Budget is null ? null : reading.State.End?.Phase == JobPhase.Failed ? 1 : 0);
        Gauge("job.estimated_error", "A finished job's estimate of its worst value error.", reading => reading.State.End?.EstimatedError);
    }

    public void Show(LearnerMeter learner, LearnerReading reading) => _readings[learner] = reading;

    public void Hide(LearnerMeter learner) => _readings.TryRemove(learner, out _);

    private void Gauge(string name, string description, Func<LearnerReading, double?> read, string? unit = null) =>
        _meter.CreateObservableGauge($"lolipop.{name}", () => Measure(read), unit, description);

    private IEnumerable<Measurement<double>> Measure(Func<LearnerReading, double?> read)
    {
        foreach (var (learner, reading) in _readings)
        {
            if (read(reading) is { } value)
            {
                yield return new Measurement<double>(value, learner.Tags);
            }
        }
    }
}

/// <summary>An immutable copy of what the gauges show, since they are read from outside the grain.</summary>
internal sealed record LearnerReading(LearnerState State, Snapshot Latest, EpisodeCounts Counts, Gain? Gain, int? Budget)
{
    public static LearnerReading Of(Standing standing)
    {
        var (state, (learner, snapshot), parts) = standing;
        return new(state, snapshot, parts.Roster.Counts, Gain.Of(parts.Roster.Returns, learner.Problem.Returns.Width), learner.Spec.Budget);
    }
}
