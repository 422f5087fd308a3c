namespace Lolipop.Core.Learning;

/// <summary>The calibrated tuning's constants. One setting serves every problem; only the ablation study uses another.</summary>
internal sealed record Calibration
{
    public static Calibration Default { get; } = new();

    public double Alpha { get; init; } = Knobs.Get("alpha", 0.5);

    public double Beta { get; init; } = Knobs.Get("beta", 0.5);

    public double Eta { get; init; } = Knobs.Get("eta", 30);

    public double Sharpness { get; init; } = Knobs.Get("sharp", 300);

    public double Trust { get; init; } = Knobs.Get("trust", 1);

    public bool UsesCover { get; init; } = Knobs.Get("cover", 1) > 0;
}
