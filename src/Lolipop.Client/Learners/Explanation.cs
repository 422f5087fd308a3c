namespace Lolipop.Client;

/// <summary>How a learner decides for one context.</summary>
public sealed class Explanation : Reply
{
    /// <summary>The model that was asked.</summary>
    public long ModelVersion { get; init; }

    /// <summary>The policy that the model rates highest.</summary>
    public required BestPolicy Best { get; init; }

    /// <summary>The policies that a start draws from. Their probabilities sum to 1.</summary>
    public required IReadOnlyList<CoverPolicy> Cover { get; init; }
}

/// <summary>The policy that a model rates highest.</summary>
public sealed class BestPolicy
{
    /// <summary>The policy.</summary>
    public required Policy Policy { get; init; }

    /// <summary>
    /// Its expected return according to the model. For evidence, see <see cref="LearnerClient.EvaluateAsync"/>.
    /// </summary>
    public double Value { get; init; }
}

/// <summary>A policy that a start may draw.</summary>
public sealed class CoverPolicy
{
    /// <summary>The policy.</summary>
    public required Policy Policy { get; init; }

    /// <summary>The chance that it is drawn.</summary>
    public double Probability { get; init; }

    /// <summary>How much less the model expects of it than of the best.</summary>
    public double EstimatedRegret { get; init; }
}
