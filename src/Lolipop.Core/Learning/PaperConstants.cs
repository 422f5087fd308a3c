using Lolipop.Core.Specs;

namespace Lolipop.Core.Learning;

/// <summary>Line 3 of Algorithm 1, and the ζ of the definition of trusted transitions, for returns with a range of 1.</summary>
/// <param name="Horizon">H.</param>
/// <param name="States">S.</param>
/// <param name="Actions">A.</param>
/// <param name="Error">ℰₘ, the oracle's squared Hellinger error.</param>
internal readonly record struct PaperConstants(double Horizon, double States, double Actions, double Error)
{
    /// <summary>Stands in for |𝓜| with oracles that have no finite class, and so no guarantee.</summary>
    private const int NominalModels = 1000;

    public double Gamma => Math.Sqrt(Math.Pow(Horizon, 6) * Math.Pow(States, 4) * Math.Pow(Actions, 3) / Error);

    /// <summary>Algorithm 1 prints 720e where the proofs use 720e³.</summary>
    public double Eta => Gamma / (720 * Math.Pow(Math.E, 3) * Math.Pow(Horizon, 5) * Math.Pow(States, 3) * Math.Pow(Actions, 2));

    public double Zeta => Gamma / (8 * Math.E * Horizon * Math.Pow(Horizon + 1, 2));

    /// <summary>ℰₘ = log(|𝓜|·2N²/δ) / (τₘ₋₁ − τₘ₋₂), at most 1. Where the schedule has no end, m stands in for N.</summary>
    public static PaperConstants For(LearnerSpec spec, EpochSchedule schedule, Segment segment)
    {
        var error = 1.0;
        if (segment.Epoch > 1)
        {
            var before = segment;
            while (before.Epoch == segment.Epoch)
            {
                before = schedule.Locate(before.Start - 1);
            }

            var epochs = Math.Max(segment.Epoch, schedule.Epochs ?? 0);
            error = Math.Min(1, Math.Log(ModelCount(spec) * 2.0 * epochs * epochs / spec.Delta) / before.Length);
        }

        return new PaperConstants(spec.Problem.Horizon, spec.Problem.States.Count, spec.Problem.Actions.Count, error);
    }

    public static int ModelCount(LearnerSpec spec) => spec.Models.Count > 0 ? spec.Models.Count : NominalModels;
}
