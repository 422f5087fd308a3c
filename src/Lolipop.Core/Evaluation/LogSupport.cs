using Lolipop.Core.Problems;

namespace Lolipop.Core.Evaluation;

/// <summary>How much a log can say about a policy, and so how wide a 95% interval for its value must be.</summary>
internal sealed class LogSupport
{
    private const double Z = 1.959964;

    private readonly WeightedMoments _weights;
    private readonly ReturnRange _returns;

    public LogSupport(IReadOnlyList<WeightedEpisode> episodes, ReturnRange returns)
    {
        Episodes = episodes;
        _returns = returns;
        _weights = episodes.Aggregate(default(WeightedMoments), (sofar, each) => sofar.With(each.Weight, each.Frequency));
    }

    public IReadOnlyList<WeightedEpisode> Episodes { get; }

    /// <summary>The limit that was put on the weights, if any.</summary>
    public double? Cap { get; private init; }

    /// <summary>
    /// The share of the policy's behaviour that the log shows. It is 1 on average when the log could show all of it.
    /// </summary>
    public double MeanWeight => _weights.Mean;

    /// <summary>How many unweighted episodes would say as much: (Σw)²/Σw².</summary>
    public double EffectiveSampleSize => _weights.SumOfSquares > 0 ? _weights.Sum / TypicalWeight : 0;

    /// <summary>Whether the weights were capped, or fall short of 1 by more than chance explains.</summary>
    public bool IsPartial => Cap is not null || 1 - MeanWeight > (Z * WeightError) + 1e-9;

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
    private double WeightError =>
        Math.Sqrt(Math.Max(0, TypicalWeight - (_weights.SquaredWeight / _weights.Weight)) / _weights.Weight);

    /// <summary>
    /// This support with the cap on weights that makes it least vague, when a few huge weights drown all the others. What a cap
    /// takes off counts as not shown, so the interval stays valid. The choice looks at weights only.
    /// </summary>
    public LogSupport Capped()
    {
        var best = this;
        var largest = Episodes.Max(episode => episode.Weight);
        for (var cap = Math.Min(Episodes.Count, largest / 2); cap >= 1; cap /= 2)
        {
            var capped = new LogSupport([.. Episodes.Select(episode => episode.Capped(cap))], _returns) { Cap = cap };
            best = capped.Vagueness < Math.Min(best.Vagueness, 0.8 * Vagueness) ? capped : best;
        }

        return best;
    }

    /// <summary>
    /// With full support, an interval around the estimate. Otherwise one that needs no estimate: what the log doesn't
    /// show is counted at the lowest possible return for the low end, and at the highest for the high end.
    /// </summary>
    public IntervalEstimate Bracket(PointEstimate estimate)
    {
        double End(double extreme) => Towards(extreme, IsPartial ? WithUnseenAt(extreme) : estimate);

        return new(estimate.Value, End(_returns.Low), End(_returns.High), estimate.StandardError);
    }

    private PointEstimate WithUnseenAt(double unseen) =>
        PointEstimate.MeanOf(Episodes, episode => unseen + (episode.Weight * (episode.Return - unseen)));

    /// <summary>
    /// A normal bound, widened as Wilson's is by the pull of one typical episode at the extreme. Without that, a few
    /// matching episodes that happen to agree, or a rare reward not yet seen, would give an interval of no width.
    /// </summary>
    private double Towards(double extreme, PointEstimate estimate)
    {
        var value = Math.Clamp(estimate.Value, _returns.Low, _returns.High);
        var pull = Z * TypicalWeight * (extreme - value) / _weights.Weight;
        var radius = Z * double.Hypot(estimate.StandardError, pull);
        return Math.Clamp(extreme == _returns.Low ? value - radius : value + radius, _returns.Low, _returns.High);
    }
}
