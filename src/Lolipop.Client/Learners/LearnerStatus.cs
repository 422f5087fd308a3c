using System.Text.Json;
using System.Text.Json.Serialization;

namespace Lolipop.Client;

/// <summary>Where a learner stands.</summary>
public sealed class LearnerStatus : Reply
{
    /// <summary>The learner's name.</summary>
    public required string Name { get; init; }

    /// <summary>The whole spec, with defaults filled in.</summary>
    public JsonElement Spec { get; init; }

    /// <summary>Its episodes.</summary>
    public required EpisodeCounts Episodes { get; init; }

    /// <summary>The mean return of its completed and expired episodes, or null before the first.</summary>
    public double? MeanReturn { get; init; }

    /// <summary>The epoch of the algorithm's schedule.</summary>
    public int Epoch { get; init; }

    /// <summary>The segment within the epoch.</summary>
    public int Segment { get; init; }

    /// <summary>The model that decides: 0 before the first fit.</summary>
    public long ModelVersion { get; init; }

    /// <summary>The newest model, which is ahead of <see cref="ModelVersion"/> while an older one is pinned.</summary>
    public long LatestModelVersion { get; init; }

    /// <summary>True while a model version is pinned.</summary>
    [JsonPropertyName("pinned")]
    public bool IsPinned { get; init; }

    /// <summary>How many fits have been made.</summary>
    public long OracleCalls { get; init; }

    /// <summary>The oracle behind the latest model, or null before the first fit.</summary>
    public string? Oracle { get; init; }

    /// <summary>Why the last fit failed, if it did. Decisions go on from the old model.</summary>
    public string? FitError { get; init; }

    /// <summary>The gain over the holdout, or null until both have an episode.</summary>
    public HoldoutGain? Gain { get; init; }

    /// <summary>What fits have found wrong with the model or its data, oldest first. It is empty when all is well.</summary>
    public IReadOnlyList<LearnerDiagnostic> Diagnostics { get => field ?? []; init; }
}

/// <summary>Something that a fit found wrong.</summary>
public sealed class LearnerDiagnostic
{
    /// <summary>
    /// <c>change</c>, <c>stepDependence</c>, <c>importDisagrees</c> or <c>poorFit</c>. A later server may have more kinds.
    /// </summary>
    public required string Kind { get; init; }

    /// <summary>The state or action, and what the learner did about it.</summary>
    public required string Detail { get; init; }

    /// <summary>When the newest episode behind the finding started.</summary>
    public DateTimeOffset At { get; init; }
}

/// <summary>The learner's mean return less the holdout's, with a 95% interval that stays valid however often you look.</summary>
public sealed class HoldoutGain
{
    /// <summary>The difference of the means.</summary>
    public double Value { get; init; }

    /// <summary>The interval's lower end.</summary>
    public double Low { get; init; }

    /// <summary>The interval's upper end.</summary>
    public double High { get; init; }
}

/// <summary>One version of a learner's model.</summary>
public sealed class ModelInfo : Reply
{
    /// <summary>The version's number.</summary>
    public long Version { get; init; }

    /// <summary>When it was fitted.</summary>
    public DateTimeOffset CreatedAt { get; init; }

    /// <summary>How many episodes it learned from.</summary>
    public long Episodes { get; init; }

    /// <summary>The oracle that fitted it.</summary>
    public string? Oracle { get; init; }
}
