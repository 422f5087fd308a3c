namespace Lolipop.Core.Evaluation;

/// <summary>
/// The learner's mean return minus the holdout's, with a 95% confidence sequence: the chance that the interval
/// <em>ever</em> misses the true gain is at most 5%, so people may look as often as they like and stop when they like.
/// </summary>
internal readonly record struct HoldoutGain(double Value, double Low, double High)
{
    private const double ErrorRate = 0.05;

    /// <summary>
    /// The size of gain, as a share of the return range, that the sequence detects soonest. Any value is valid.
    /// </summary>
    private const double TypicalGain = 0.05;

    /// <summary>Compares two groups' returns, or gives null while either is empty.</summary>
    /// <param name="learner">The returns of the episodes that the learner decided.</param>
    /// <param name="holdout">The returns of the episodes that got the baseline.</param>
    /// <param name="returnWidth">The highest possible return minus the lowest.</param>
    public static HoldoutGain? Between(WeightedMoments learner, WeightedMoments holdout, double returnWidth)
    {
        if (learner.Weight == 0 || holdout.Weight == 0)
        {
            return null;
        }

        var gain = learner.Mean - holdout.Mean;
        var variance = VarianceOfMean(learner, returnWidth) + VarianceOfMean(holdout, returnWidth);
        var radius = returnWidth * NormalMixtureRadius(variance);
        return new HoldoutGain(gain, Math.Max(gain - radius, -returnWidth), Math.Min(gain + radius, returnWidth));
    }

    /// <summary>
    /// In units of the return range. One extreme return is imagined beside the real ones, or a group that
    /// hasn't yet seen its first rare success would claim to have no variance.
    /// </summary>
    private static double VarianceOfMean(WeightedMoments group, double returnWidth) =>
        ((group.Scatter / returnWidth / returnWidth) + (group.SquaredWeight / group.Count)) / group.Weight / group.Weight;

    /// <summary>Robbins' normal-mixture boundary for an estimate of the given variance.</summary>
    private static double NormalMixtureRadius(double variance)
    {
        const double Mixing = TypicalGain * TypicalGain;
        return Math.Sqrt(variance * (1 + (variance / Mixing)) * Math.Log((1 + (Mixing / variance)) / (ErrorRate * ErrorRate)));
    }
}
