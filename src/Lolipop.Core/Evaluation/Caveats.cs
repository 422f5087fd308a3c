using Lolipop.Core.Input;

namespace Lolipop.Core.Evaluation;

/// <summary>Says what limits an evaluation, and what would help.</summary>
/// <param name="log">The whole log.</param>
/// <param name="weighed">How many of its episodes had probabilities and let the policy act.</param>
/// <param name="unfinished">How many it cuts off.</param>
internal sealed class Caveats(LogTable log, int weighed, int unfinished)
{
    public const int FewEpisodes = 30;

    /// <summary>How many episodes were imported without probabilities.</summary>
    public int Anecdotes { get; } = log.Trajectories.Indices.Count(log.IsAnecdotal);

    private int NotOffered => log.Trajectories.Count - Anecdotes - weighed;

    public string WhyNoEvidence() => (log.Trajectories.Count, weighed, NotOffered) switch
    {
        (0, _, _) => "There are no finished episodes with rewards. Import a log, or run some episodes.",
        (_, 0, 0) => "The log has no probabilities, so an action's effect can't be told from the reasons it was chosen. "
            + "Import a probability column, or let the learner run.",
        (_, 0, _) => "No episode was offered this policy's actions. Log episodes that offer them.",
        _ => "The log has no support for this policy: no episode follows it to the end. "
            + "Log episodes that sometimes take its actions.",
    };

    /// <param name="support">The weights as they were logged.</param>
    /// <param name="used">The weights behind the answer, which may be capped.</param>
    /// <param name="part">The part of the log that they come from, unless it is the whole.</param>
    public static IEnumerable<string> OfWeights(LogSupport support, LogSupport used, string? part)
    {
        if (part is not null)
        {
            yield return $"Only {part} were weighed, since they support this policy better than the whole log.";
        }

        if (used.Cap is { } cap)
        {
            yield return $"{Heaviest(support)} Weights were capped at {Rounded(cap)}, and the model stands in for the rest.";
        }

        if (used.IsPartial)
        {
            var percent = Math.Round(100 * used.MeanWeight, 1);
            var share = percent < 100 ? $"only about {Wording.Number(percent)}%" : "nearly all";
            yield return $"The log has support for {share} of what this policy does. The value guesses at the "
                + "rest. The interval doesn't: it allows the rest any return in returnRange. To narrow it, log episodes that "
                + "give each of the policy's actions a fair chance, or run the policy beside a holdout.";
        }

        if (support.IsExcessive)
        {
            var mean = Wording.Number(Math.Round(support.MeanWeight, 2));
            yield return $"Importance weights average {mean} instead of 1, so the logged probabilities look wrong. "
                + "Each should be the chance of its own step's action, given the steps before it.";
        }

        if (used.EffectiveSampleSize < FewEpisodes)
        {
            yield return $"The effective sample size is under {FewEpisodes}: the answer rests on very few episodes. "
                + (used.Cap is null ? Heaviest(used) + " " : "")
                + "Log more episodes, and keep every action's probability well above 0.";
        }
    }

    public static IEnumerable<string> OfRewards(RareRewards? rare, bool valueIsModels)
    {
        if (rare is not null)
        {
            yield return $"Rewards are rare: {rare.Rewarded} episodes have one, and {rare.Following} of those follow this "
                + "policy. Knowing its value to within a third takes an effective sample size of about "
                + $"{Rounded(rare.EpisodesNeeded)}.";
        }

        if (valueIsModels)
        {
            yield return "So few episodes can't correct the model, so the value is the model's own, which the log can't confirm.";
        }
    }

    public IEnumerable<string> OfLog()
    {
        if (NotOffered > 0)
        {
            yield return $"{NotOffered} episodes weren't offered this policy's actions, or excluded them. "
                + $"The value is for the other {weighed}, which may differ from them.";
        }

        if (unfinished > 0)
        {
            yield return $"{unfinished} episodes are unfinished. They are taken to go on like the others from the same state.";
        }

        if (Anecdotes > 0)
        {
            yield return $"{Anecdotes} imported episodes have no probabilities. They inform the model, "
                + "but aren't counted as evidence.";
        }
    }

    private static string Rounded(double value) => Wording.Number(Wording.Round(value, 2));

    private static string Heaviest(LogSupport support)
    {
        var heaviest = support.Episodes.MaxBy(episode => episode.Weight * episode.Frequency);
        var share = heaviest.Weight * heaviest.Frequency / support.Episodes.Sum(episode => episode.Weight * episode.Frequency);
        return $"One episode has the importance weight {Rounded(heaviest.Weight)}, {Rounded(100 * share)}% of the total, "
            + "because its actions were logged with so small a probability.";
    }
}
