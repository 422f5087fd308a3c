using Lolipop.Core.Input;
using Lolipop.Core.Learning;
using Lolipop.Core.Problems;

namespace Lolipop.Core.Evaluation;

/// <summary>Estimates policies' mean returns from one log, and says how far the log can be believed.</summary>
internal sealed class PolicyEvaluator
{
    public const string DoublyRobust = "doublyRobust";
    public const string ImportanceSampling = "importanceSampling";
    public const string SelfNormalized = "selfNormalized";

    private const string None = "none";
    private const int FewEpisodes = 30;

    private readonly ReturnRange _returns;
    private readonly LogTable _log;
    private readonly CrossFitting _folds;

    public PolicyEvaluator(Learner learner, IEnumerable<LoggedEpisode> log)
    {
        _returns = learner.Problem.Returns;
        _log = new LogTable(log);
        _folds = new CrossFitting(learner, _log);
    }

    public static string CheckMethod(string? method) => method is null or DoublyRobust or ImportanceSampling or SelfNormalized
        ? method ?? DoublyRobust
        : throw new InvalidInputException(
            $"method is {Wording.Quote(method)}. {Wording.Suggest(method, [DoublyRobust, ImportanceSampling, SelfNormalized])}");

    public PolicyValue Evaluate(TargetPolicy target, string method = DoublyRobust, CancellationToken cancellation = default)
    {
        var (support, part) = Strata.Choose(_log, _folds.Weigh(target, cancellation), _returns);
        var (episodes, anecdotes) = (support.Episodes, _log.Trajectories.Indices.Count(_log.IsAnecdotal));
        var unanswered = new PolicyValue(
            Value: null,
            _returns.Low,
            _returns.High,
            Method: None,
            Support: None,
            episodes.Count,
            anecdotes,
            support.EffectiveSampleSize,
            LoggedValue: _log.Trajectories.Returns.Average(total => (double?)total),
            Estimates: null,
            Warnings: [WhyNoEvidence(episodes.Count)]);
        if (support.EffectiveSampleSize == 0)
        {
            return unanswered;
        }

        var estimates = new PolicyEstimates(
            support.Bracket(Estimators.ImportanceSampling(episodes)),
            support.Bracket(Estimators.SelfNormalized(episodes)),
            support.Bracket(Estimators.DoublyRobust(episodes)));
        var (value, low, high, _) = method switch
        {
            ImportanceSampling => estimates.ImportanceSampling,
            SelfNormalized => estimates.SelfNormalized,
            _ => estimates.DoublyRobust,
        };
        return unanswered with
        {
            Value = Math.Clamp(value, low, high),
            Low = low,
            High = high,
            Method = method,
            Support = support.IsPartial ? "partial" : "full",
            Estimates = estimates,
            Warnings = [.. Warn(support, part, anecdotes)],
        };
    }

    private static IEnumerable<string> Warn(LogSupport support, string? part, int anecdotes)
    {
        if (part is not null)
        {
            yield return $"Only {part} were weighed, since they support this policy better than the whole log.";
        }

        if (support.IsPartial)
        {
            var percent = Wording.Number(Math.Round(100 * support.MeanWeight, 1));
            yield return $"The log has support for only about {percent}% of what this policy does. The value guesses at the "
                + "rest. The interval doesn't: it allows the rest any return in returnRange.";
        }

        if (support.IsExcessive)
        {
            var mean = Wording.Number(Math.Round(support.MeanWeight, 2));
            yield return $"Importance weights average {mean} instead of 1, so the logged probabilities look wrong. "
                + "Each should be the chance of its own step's action, given the steps before it.";
        }

        if (support.EffectiveSampleSize < FewEpisodes)
        {
            yield return $"The effective sample size is under {FewEpisodes}: the answer rests on very few episodes.";
        }

        if (anecdotes > 0)
        {
            yield return $"{anecdotes} imported episodes have no probabilities. They inform the model, "
                + "but aren't counted as evidence.";
        }
    }

    private string WhyNoEvidence(int weighed) => (_log.Trajectories.Count, weighed) switch
    {
        (0, _) => "There are no finished episodes with rewards. Import a log, or run some episodes.",
        (_, 0) => "The log has no probabilities, so an action's effect can't be told from the reasons it was chosen. "
            + "Import a probability column, or let the learner run.",
        _ => "The log has no support for this policy: no episode follows it to the end. "
            + "Log episodes that sometimes take its actions.",
    };
}
