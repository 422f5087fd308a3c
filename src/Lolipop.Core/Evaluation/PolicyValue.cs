namespace Lolipop.Core.Evaluation;

/// <summary>An estimator's value, its 95% interval and its standard error.</summary>
internal sealed record IntervalEstimate(double Value, double Low, double High, double StandardError);

/// <summary>Every estimator's answer.</summary>
internal sealed record PolicyEstimates(
    IntervalEstimate ImportanceSampling, IntervalEstimate SelfNormalized, IntervalEstimate DoublyRobust);

/// <summary>What a log says of a policy's mean return.</summary>
/// <param name="Value">The chosen method's estimate, or null when the log is no evidence.</param>
/// <param name="Low">The low end of a 95% interval.</param>
/// <param name="High">Its high end.</param>
/// <param name="Method">The method behind the value, or "none".</param>
/// <param name="Support">How much of what the policy does could appear in the log: "full", "partial" or "none".</param>
/// <param name="Episodes">How many episodes were weighed.</param>
/// <param name="EpisodesWithoutProbabilities">How many more could only inform the model.</param>
/// <param name="EffectiveSampleSize">How many episodes of the policy itself would say as much.</param>
/// <param name="LoggedValue">The mean return of all the episodes as they were run.</param>
/// <param name="Estimates">Every method's answer, or null when the log is no evidence.</param>
/// <param name="Warnings">What a reader should know before acting on it.</param>
internal sealed record PolicyValue(
    double? Value,
    double Low,
    double High,
    string Method,
    string Support,
    int Episodes,
    int EpisodesWithoutProbabilities,
    double EffectiveSampleSize,
    double? LoggedValue,
    PolicyEstimates? Estimates,
    IReadOnlyList<string> Warnings);
