namespace Lolipop.Core.Problems;

/// <summary>One step of an episode. Its reward is NaN when none was reported, as in an exploration job.</summary>
internal readonly record struct Step(int State, int Action, double Reward);

/// <summary>A finished episode. With fewer steps than the horizon, its last step ended it.</summary>
/// <param name="Context">What was known at its start.</param>
/// <param name="Steps">What happened.</param>
/// <param name="ModelVersion">The snapshot that decided it, or -1 when none did, as for an imported episode.</param>
internal sealed record Trajectory(Context Context, Step[] Steps, long ModelVersion = -1)
{
    public double Return => ReturnOf(Steps);

    /// <summary>The sum of the rewards that were reported.</summary>
    public static double ReturnOf(ReadOnlySpan<Step> steps)
    {
        var total = 0.0;
        foreach (var step in steps)
        {
            total += double.IsNaN(step.Reward) ? 0 : step.Reward;
        }

        return total;
    }
}
