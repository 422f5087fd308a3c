using Lolipop.Core.Problems;

namespace Lolipop.Core.Evaluation;

/// <summary>How much a log can say about a policy, and so how wide a 95% interval for its value must be.</summary>
internal sealed class LogSupport
{
    private const double Z = 1.959964;

    private readonly Moments _weights;
    private readonly double _lowest;
    private readonly double _highest;

    public LogSupport(IReadOnlyList<WeightedStep[]> episodes, ReturnRange returns)
    {
        (Episodes, _lowest, _highest) = (episodes, returns.Low, returns.High);
        _weights = Episodes.Aggregate(default(Moments), (sofar, steps) => sofar.With(steps[^1].Weight));
    }

    public IReadOnlyList<WeightedStep[]> Episodes { get; }

    /// <summary>
    /// The share of the policy's behaviour that the log shows. It is 1 on average when the log could show all of it.
    /// </summary>
    public double MeanWeight => _weights.Mean;

    /// <summary>How many unweighted episodes would say as much: (Σw)²/Σw².</summary>
    public double EffectiveSampleSize => _weights.SumOfSquares > 0 ? _weights.Sum / TypicalWeight : 0;

    /// <summary>Whether the weights fall short of 1 by more than chance explains.</summary>
    public bool IsPartial => 1 - MeanWeight > (Z * WeightError) + 1e-9;

    /// <summary>Whether the weights exceed 1 by far more than chance explains, which true probabilities can't cause.</summary>
    public bool IsExcessive => MeanWeight - 1 > (2 * Z * WeightError) + 1e-9;

    /// <summary>
    /// About the widest that an interval can be with these weights, as a share of the return range, and at most 1.
    /// </summary>
    public double Vagueness => Math.Min(1, Math.Max(0, 1 - MeanWeight) + (Z / Math.Sqrt(EffectiveSampleSize)));

    /// <summary>The weight of an episode that the policy itself would produce.</summary>
    private double TypicalWeight => _weights.SumOfSquares / _weights.Sum;

    /// <summary>
    /// The standard error of the mean weight under full support, where the variance of w is its typical value less 1.
    /// </summary>
    private double WeightError => Math.Sqrt(Math.Max(0, TypicalWeight - 1) / _weights.Count);

    /// <summary>
    /// With full support, an interval around the estimate. Otherwise one that needs no estimate: what the log doesn't
    /// show is counted at the lowest possible return for the low end, and at the highest for the high end.
    /// </summary>
    public IntervalEstimate Bracket(PointEstimate estimate)
    {
        double End(double extreme) => Towards(extreme, IsPartial ? WithUnseenAt(extreme) : estimate);

        return new(estimate.Value, End(_lowest), End(_highest), estimate.StandardError);
    }

    private PointEstimate WithUnseenAt(double unseen) =>
        PointEstimate.MeanOf(Episodes.Select(steps => unseen + (steps[^1].Weight * (steps.Sum(step => step.Reward) - unseen))));

    /// <summary>
    /// A normal bound, widened as Wilson's is by the pull of one typical episode at the extreme. Without that, a few
    /// matching episodes that happen to agree, or a rare reward not yet seen, would give an interval of no width.
    /// </summary>
    private double Towards(double extreme, PointEstimate estimate)
    {
        var value = Math.Clamp(estimate.Value, _lowest, _highest);
        var pull = Z * TypicalWeight * (extreme - value) / _weights.Count;
        var radius = Z * double.Hypot(estimate.StandardError, pull);
        return Math.Clamp(extreme == _lowest ? value - radius : value + radius, _lowest, _highest);
    }
}
