using System.Text.Json;
using System.Text.Json.Serialization;
using Lolipop.Client.Transport;

namespace Lolipop.Client;

/// <summary>Where an episode stands.</summary>
[JsonConverter(typeof(CamelCaseConverter<EpisodeStatus>))]
public enum EpisodeStatus
{
    /// <summary>Started, and waiting for a report.</summary>
    Open,

    /// <summary>Reported to its end.</summary>
    Completed,

    /// <summary>Still open when the spec's timeout passed.</summary>
    Expired,

    /// <summary>Never run, and not learned from.</summary>
    Skipped,

    /// <summary>Read from a log.</summary>
    Imported,
}

/// <summary>One step of an episode.</summary>
/// <param name="State">The state in which the action was taken.</param>
/// <param name="Action">The action that was taken, even if another was served.</param>
/// <param name="Reward">What the step earned. Only an exploration job does without it.</param>
public sealed record EpisodeStep(string State, string Action, double? Reward = null);

/// <summary>What the server holds about an episode.</summary>
public sealed class EpisodeRecord : Reply
{
    /// <summary>The episode's id.</summary>
    public required string Id { get; init; }

    /// <summary>Where it stands.</summary>
    public EpisodeStatus Status { get; init; }

    /// <summary>When it started, or was imported.</summary>
    public DateTimeOffset StartedAt { get; init; }

    /// <summary>The sum of its rewards so far.</summary>
    public double Return { get; init; }

    /// <summary>The context that it started with.</summary>
    public JsonElement Context { get; init; }

    /// <summary>The state that it started in.</summary>
    public required string State { get; init; }

    /// <summary>The only actions that it could get, or null when its start offered no list.</summary>
    public IReadOnlyList<string>? Offer { get; init; }

    /// <summary>The policy that it was given. Null for an imported episode, and in a list.</summary>
    public Policy? Policy { get; init; }

    /// <summary>The steps reported so far.</summary>
    public required IReadOnlyList<EpisodeStep> Steps { get; init; }
}

/// <summary>Counts of a learner's or a job's episodes. They may trail by 2 s.</summary>
public sealed class EpisodeCounts
{
    /// <summary>The sum of the completed, expired, skipped and open ones.</summary>
    public long Started { get; init; }

    /// <summary>Reported to their end.</summary>
    public long Completed { get; init; }

    /// <summary>Closed by the timeout.</summary>
    public long Expired { get; init; }

    /// <summary>Reported as never run.</summary>
    public long Skipped { get; init; }

    /// <summary>Waiting for a report.</summary>
    public long Open { get; init; }

    /// <summary>Read from logs or copied from a job.</summary>
    public long Imported { get; init; }
}
