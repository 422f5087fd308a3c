using System.Diagnostics.CodeAnalysis;
using System.Text.Json.Serialization;

namespace Lolipop.Client;

/// <summary>The decision that starts an episode.</summary>
public sealed class Episode : Reply
{
    /// <summary>The id under which steps and outcomes are reported.</summary>
    public required string Id { get; init; }

    /// <summary>The action for step 0.</summary>
    public required string Action { get; init; }

    /// <summary>The actions for every step. Null when <see cref="LolipopClientOptions.IncludePolicy"/> is off.</summary>
    public Policy? Policy { get; init; }

    /// <summary>The probability with which the policy was drawn.</summary>
    public double Probability { get; init; }

    /// <summary>The model that decided: 0 before the first fit.</summary>
    public long ModelVersion { get; init; }

    /// <summary>True when the episode got the baseline.</summary>
    [JsonPropertyName("holdout")]
    public bool IsHoldout { get; init; }

    /// <summary>
    /// True when the server gave no answer and <see cref="Action"/> is the caller's own fallback. Report no steps for it.
    /// The server may have recorded the start all the same, so call <see cref="EpisodeClient.SkipEpisodeAsync"/> once it is back.
    /// </summary>
    public bool IsFallback { get; init; }
}

/// <summary>The answer to a reported step.</summary>
public sealed class StepResult : Reply
{
    /// <summary>True when the episode has ended.</summary>
    [MemberNotNullWhen(false, nameof(Action))]
    public required bool Done { get; init; }

    /// <summary>The action for the next step, or null when the episode has ended.</summary>
    public string? Action { get; init; }
}
