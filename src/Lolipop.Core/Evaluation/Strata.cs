using Lolipop.Core.Problems;

namespace Lolipop.Core.Evaluation;

/// <summary>
/// Chooses which episodes to judge a policy on. Where an episode came from, when it ran and whether the holdout's draw chose it
/// don't depend on how it went, so each such part of a log is a fair sample. One that supports the policy says more than a whole
/// that doesn't. The choice looks at weights only, never at rewards.
/// </summary>
internal static class Strata
{
    /// <summary>The support of the most telling part, and that part's name, which is null for the whole log.</summary>
    public static (LogSupport Support, string? Part) Choose(LogTable log, List<WeightedEpisode> weighed, ReturnRange returns)
    {
        (LogSupport Support, string? Part) Of(string? part, IEnumerable<WeightedEpisode> episodes) =>
            (new LogSupport([.. episodes], returns), part);

        var whole = Of(null, weighed);
        if (!whole.Support.IsPartial)
        {
            return whole;
        }

        var decided = weighed.FindAll(episode => !log.IsImported(episode.Index) && !log.GotBaseline(episode.Index));
        (LogSupport Support, string? Part)[] parts =
        [
            whole,
            Of("the imported episodes", weighed.Where(episode => log.IsImported(episode.Index))),
            Of("the episodes that got the baseline", weighed.Where(episode => log.GotBaseline(episode.Index))),
            Of("the episodes that the learner decided", decided),
            Of("the latest half of the episodes that the learner decided", decided.TakeLast(decided.Count / 2)),
            Of("the latest eighth of the episodes that the learner decided", decided.TakeLast(decided.Count / 8)),
        ];
        return parts.MinBy(part => part.Support.Vagueness);
    }
}
