namespace Lolipop.Core.Problems;

/// <summary>One step of an episode. Its reward is NaN when none was reported, as in an exploration job.</summary>
internal readonly record struct Step(int State, int Action, double Reward);

/// <summary>An episode that is over. With fewer steps than the horizon, its last step ended it, unless it was cut off.</summary>
/// <param name="Context">What was known at its start.</param>
/// <param name="Steps">What happened.</param>
/// <param name="ModelVersion">The snapshot that decided it, or -1 when none did, as for an imported episode.</param>
internal sealed record Trajectory(Context Context, Step[] Steps, long ModelVersion = -1)
{
    /// <summary>When it started, in ticks. A fit's episodes ascend by this, and it dates what a fit finds out.</summary>
    public long Time { get; init; }

    /// <summary>The ticks from its start until its end was known.</summary>
    public long Duration { get; init; }

    /// <summary>An imported episode's chance of each step's action, NaN where its log had none. Otherwise empty.</summary>
    public double[] LoggedProbabilities { get; init; } = [];

    /// <summary>The state that its last step led to, when its log stops before its end.</summary>
    public int? CutOffIn { get; init; }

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
