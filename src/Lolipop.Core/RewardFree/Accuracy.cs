using Lolipop.Core.Learning;
using Lolipop.Core.Specs;

namespace Lolipop.Core.RewardFree;

/// <summary>Whether a job's budget was enough for the error that it asked for.</summary>
/// <param name="Epsilon">The error asked for.</param>
/// <param name="Delta">The chance of exceeding it that was allowed.</param>
/// <param name="Enough">Whether the estimated error is within it.</param>
/// <param name="EpisodesNeeded">
/// The budget that would reach it if error falls as 1/√episodes, or null when the error is too large to say.
/// </param>
/// <param name="PaperEpisodes">The paper's bound H⁷S⁴A³·log(|𝓜|/δ)/ε², with its unstated constant taken as 1.</param>
internal sealed record Accuracy(double Epsilon, double Delta, bool Enough, double? EpisodesNeeded, double PaperEpisodes)
{
    /// <summary>Null for a job that gave no <c>epsilon</c>.</summary>
    public static Accuracy? Of(LearnerSpec spec, long episodes, double estimatedError)
    {
        if (spec.Epsilon is not { } epsilon)
        {
            return null;
        }

        var problem = spec.Problem;
        var size = Math.Pow(problem.Horizon, 7) * Math.Pow(problem.States.Count, 4) * Math.Pow(problem.Actions.Count, 3);
        var paper = size * Math.Log(PaperConstants.ModelCount(spec) / spec.Delta) / (epsilon * epsilon);
        double? needed = estimatedError < 1 ? Math.Ceiling(episodes * Math.Pow(estimatedError / epsilon, 2)) : null;
        return new Accuracy(epsilon, spec.Delta, estimatedError <= epsilon, needed, Math.Ceiling(paper));
    }
}
