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

    private readonly ReturnRange _returns;
    private readonly LogTable _log;
    private readonly Censoring _censoring;
    private readonly CrossFitting _folds;

    public PolicyEvaluator(Learner learner, IEnumerable<LoggedEpisode> log)
    {
        _returns = learner.Problem.Returns;
        _log = new LogTable(log, learner.Problem.Actions.Count);
        _censoring = new Censoring(_log);
        _folds = new CrossFitting(learner, _log, _censoring);
    }

    public static string CheckMethod(string? method) => method is null or DoublyRobust or ImportanceSampling or SelfNormalized
        ? method ?? DoublyRobust
        : throw new InvalidInputException(
            $"method is {Wording.Quote(method)}. {Wording.Suggest(method, [DoublyRobust, ImportanceSampling, SelfNormalized])}");

    public PolicyValue Evaluate(TargetPolicy target, string method = DoublyRobust, CancellationToken cancellation = default)
    {
        var weighed = _folds.Weigh(target, cancellation);
        var (support, part) = Strata.Choose(_log, weighed, _returns);
        var caveats = new Caveats(_log, weighed.Count, _censoring.Unfinished);
        var unanswered = new PolicyValue(
            Value: null,
            _returns.Low,
            _returns.High,
            Method: None,
            Support: None,
            support.Episodes.Count,
            caveats.Anecdotes,
            support.EffectiveSampleSize,
            LoggedValue: _censoring.MeanReturn(),
            Estimates: null,
            Warnings: [caveats.WhyNoEvidence()]);
        if (support.EffectiveSampleSize == 0)
        {
            return unanswered;
        }

        // Only this estimator has a model to stand in for what a cap takes off.
        var robust = support.EffectiveSampleSize < Caveats.FewEpisodes ? support.Capped() : support;
        var estimates = new PolicyEstimates(
            support.Bracket(Estimators.ImportanceSampling(support.Episodes)),
            support.Bracket(Estimators.SelfNormalized(support.Episodes)),
            robust.Bracket(Estimators.DoublyRobust(robust.Episodes)));
        var (estimate, used) = method switch
        {
            ImportanceSampling => (estimates.ImportanceSampling, support),
            SelfNormalized => (estimates.SelfNormalized, support),
            _ => (estimates.DoublyRobust, robust),
        };
        var rare = RareRewards.In(used, _returns);
        var direct = Estimators.Direct(used.Episodes);
        var isWild = used.EffectiveSampleSize < Caveats.FewEpisodes && !_returns.Contains(estimate.Value)
            && Math.Abs(estimate.Value - direct) < 2 * estimate.StandardError;
        var isNoise = method == DoublyRobust && (isWild || rare is { TellNothing: true });
        return unanswered with
        {
            Value = Math.Clamp(isNoise ? direct : estimate.Value, estimate.Low, estimate.High),
            Low = estimate.Low,
            High = estimate.High,
            Method = method,
            Support = used.IsPartial ? "partial" : "full",
            EffectiveSampleSize = used.EffectiveSampleSize,
            Estimates = estimates,
            Warnings = [.. Caveats.OfWeights(support, used, part), .. Caveats.OfRewards(rare, isNoise), .. caveats.OfLog()],
        };
    }
}
