namespace Lolipop.Core.Learning;

/// <summary>
/// The calibrated tuning's constants. One setting serves every problem, and only the ablation study uses another.
/// docs/algorithm.md has the formulas that they appear in.
/// </summary>
internal sealed record Calibration
{
    public static Calibration Default { get; } = new();

    /// <summary>The pseudo-count of an unseen outcome that leads to the best return.</summary>
    public double Hope { get; init; } = 0.2;

    /// <summary>The standard errors added to an action value after about 20,000 episodes. It grows as √log n.</summary>
    public double Margin { get; init; } = 1.2;

    /// <summary>A pair's variance counts as at least the typical one until it has about this much evidence.</summary>
    public double VarianceEvidence { get; init; } = 10;

    /// <summary>The most that one segment should multiply a pair's evidence by, on optimism alone.</summary>
    public double Ration { get; init; } = 1;

    /// <summary>η over √(SA·n), for returns with a range of 1.</summary>
    public double Eta { get; init; } = 30;

    /// <summary>The weight, in a policy's penalty, of the evidence that it is worse than the greedy one.</summary>
    public double Sharpness { get; init; } = 100;

    /// <summary>Scales ζ. Infinity trusts every transition.</summary>
    public double Trust { get; init; } = 1;

    public bool UsesCover { get; init; } = true;

    public bool UsesPrior { get; init; } = true;
}
