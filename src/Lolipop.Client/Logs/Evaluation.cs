using System.Text.Json;
using System.Text.Json.Serialization;
using Lolipop.Client.Transport;

namespace Lolipop.Client;

/// <summary>How a policy's value is estimated from logged episodes.</summary>
[JsonConverter(typeof(CamelCaseConverter<EvaluationMethod>))]
public enum EvaluationMethod
{
    /// <summary>A cross-fitted model, corrected by importance weights.</summary>
    DoublyRobust,

    /// <summary>Per-decision importance sampling.</summary>
    ImportanceSampling,

    /// <summary>Importance sampling with weights that are scaled to sum to 1.</summary>
    SelfNormalized,
}

/// <summary>What to evaluate: any <see cref="Policy"/>, or one that the server knows by name.</summary>
/// <param name="policy">The policy.</param>
public sealed class EvaluationTarget(Policy policy)
{
    /// <summary>The learner's best policy for each context.</summary>
    public static EvaluationTarget Best { get; } = Policy.Always("best");

    /// <summary>Every allowed action with equal chance.</summary>
    public static EvaluationTarget Uniform { get; } = Policy.Always("uniform");

    /// <summary>The spec's baseline.</summary>
    public static EvaluationTarget Baseline { get; } = Policy.Always("baseline");

    internal JsonElement Json { get; } = policy.Json;

    /// <summary>Lets a policy stand as a target.</summary>
    public static implicit operator EvaluationTarget(Policy policy) => new(policy);
}

/// <summary>A policy's mean return, estimated from logged episodes.</summary>
public sealed class Evaluation : Reply
{
    /// <summary>The estimate, or null when the log holds no evidence about the policy.</summary>
    public double? Value { get; init; }

    /// <summary>The lower end of its 95% interval.</summary>
    public double Low { get; init; }

    /// <summary>The upper end of its 95% interval.</summary>
    public double High { get; init; }

    /// <summary>The estimator that was used, or <c>none</c>.</summary>
    public required string Method { get; init; }

    /// <summary>How much of the policy the log has tried: <c>full</c>, <c>partial</c> or <c>none</c>.</summary>
    public required string Support { get; init; }

    /// <summary>How many episodes were read.</summary>
    public long Episodes { get; init; }

    /// <summary>How many episodes of the policy itself would be worth as much.</summary>
    public double EffectiveSampleSize { get; init; }

    /// <summary>The mean return of the episodes as they were logged, or null when there are none.</summary>
    public double? LoggedValue { get; init; }

    /// <summary>Reasons to doubt the estimate.</summary>
    public required IReadOnlyList<string> Warnings { get; init; }
}
