using Lolipop.Core.Auditing;
using Lolipop.Core.Learning;
using Lolipop.Core.Specs;
using Lolipop.Grains.Contracts;
using Lolipop.Grains.Persistence;
using Lolipop.Grains.Statistics;

namespace Lolipop.Grains.Telemetry;

/// <summary>An immutable copy of what the gauges show, since they are read from outside the grain.</summary>
/// <remarks>It holds no snapshot, which would keep a model in memory after the cache has let it go.</remarks>
internal sealed record LearnerReading(
    LearnerState State,
    Segment Segment,
    double? HeldOutError,
    IReadOnlyList<Diagnostic> Diagnostics,
    EpisodeCounts Counts,
    Returns Returns,
    LearnerSpec Spec,
    bool IsFailing)
{
    public int? Budget => Spec.Budget;

    public Gain? Gain => Gain.Of(Returns, Spec);

    public double? MeanReturn => Budget is null && Returns.All.Count > 0 ? Returns.All.Mean : null;

    public double? JobProgress => (double)Counts.Completed / Budget;

    /// <summary>Spelled out because dashboards depend on the numbers.</summary>
    public int? JobStatus => Budget is null ? null : State.End?.Phase switch
    {
        JobPhase.Done => 1,
        JobPhase.Cancelled => 2,
        JobPhase.Failed => 3,
        _ => 0,
    };
}
