namespace Lolipop.Core.Learning;

/// <summary>
/// The calibrated tuning's constants. One setting serves every problem, and only the ablation study uses another.
/// docs/algorithm.md has the formulas that they appear in.
/// </summary>
internal sealed record Calibration
{
    public static Calibration Default { get; } = new();

    /// <summary>The pseudo-count of an outcome not yet seen, in a noisy problem.</summary>
    public double Hope { get; init; } = 0.5;

    /// <summary>
    /// A problem counts as noisy once this share of second looks show something new. Below it, hope shrinks in proportion.
    /// </summary>
    public double Novelty { get; init; } = 0.05;

    /// <summary>The standard errors added to an action value after about 20,000 episodes. It grows as √log n.</summary>
    public double Margin { get; init; } = 1;

    /// <summary>How fast the margin of a pair widens while it is neglected.</summary>
    public double Neglect { get; init; } = 40;

    /// <summary>A pair's variance counts as at least the typical one until it has about this much evidence.</summary>
    public double VarianceEvidence { get; init; } = 10;

    /// <summary>The most that one segment should multiply a pair's evidence by, on optimism alone.</summary>
    public double Ration { get; init; } = 1;

    /// <summary>
    /// The regret that the nth episode spends on checking, times √n, in units of <see cref="Experience.Scale"/>.
    /// </summary>
    public double Checking { get; init; } = 0.16;

    /// <summary>
    /// What is spent on checking besides, in all, soon after the start, an import or a finding. It has the same unit.
    /// </summary>
    public double FirstChecks { get; init; } = 18;

    /// <summary>How many times another action's share of the checks a blind spot gets.</summary>
    public double Focus { get; init; } = 10;

    /// <summary>The most that a suspicion multiplies an action's checks by.</summary>
    public double MostUrgency { get; init; } = 100;

    /// <summary>Scales ζ. Infinity trusts every transition.</summary>
    public double Trust { get; init; } = 1;

    public bool UsesCover { get; init; } = true;

    public bool UsesPrior { get; init; } = true;

    public bool UsesAudit { get; init; } = true;
}
