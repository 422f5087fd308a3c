using Lolipop.Core.Problems;

namespace Lolipop.Core.Evaluation;

/// <summary>An episode as a log holds it.</summary>
/// <param name="Id">Its id.</param>
/// <param name="Trajectory">What happened.</param>
/// <param name="Probabilities">The chance of each step's action given the episode so far, or NaN where it isn't known.</param>
internal sealed record LoggedEpisode(string Id, Trajectory Trajectory, double[] Probabilities)
{
    /// <summary>Whether it got the baseline, in the holdout or in shadow mode.</summary>
    public bool GotBaseline { get; init; }

    /// <summary>When it started, if that is known.</summary>
    public DateTimeOffset? Time { get; init; }

    public Offer Offer { get; init; } = Offer.Everything;

    /// <summary>How many episodes it stands for: more than 1 when its log kept only a sample of those like it.</summary>
    public double Frequency { get; init; } = 1;
}
