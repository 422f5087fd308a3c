using System.Text.Json;
using System.Text.Json.Serialization;
using Lolipop.Client.Transport;

namespace Lolipop.Client;

/// <summary>The stage that an exploration job has reached.</summary>
[JsonConverter(typeof(CamelCaseConverter<JobStatus>))]
public enum JobStatus
{
    /// <summary>It hands out episodes.</summary>
    Running,

    /// <summary>Its model is final, and ready for plans.</summary>
    Done,

    /// <summary>It was cancelled, and has no model.</summary>
    Cancelled,

    /// <summary>A fit failed. <see cref="ExplorationStatus.FitError"/> says why.</summary>
    Failed,
}

/// <summary>Where an exploration job stands.</summary>
public sealed class ExplorationStatus : Reply
{
    /// <summary>The job's name.</summary>
    public required string Name { get; init; }

    /// <summary>The whole spec, with defaults filled in.</summary>
    public JsonElement Spec { get; init; }

    /// <summary>The stage that it has reached.</summary>
    public JobStatus Status { get; init; }

    /// <summary>How many episodes it is to complete.</summary>
    public long Budget { get; init; }

    /// <summary>Its episodes so far.</summary>
    public required EpisodeCounts Episodes { get; init; }

    /// <summary>How many fits have been made.</summary>
    public long OracleCalls { get; init; }

    /// <summary>Once it is done, the estimated worst error of a value, over rewards whose total is at most 1.</summary>
    public double? EstimatedError { get; init; }

    /// <summary>Once it is done, whether the budget was enough. Null unless the spec gave an epsilon.</summary>
    public ExplorationAccuracy? Accuracy { get; init; }

    /// <summary>Why a fit failed, if one did.</summary>
    public string? FitError { get; init; }
}

/// <summary>Whether a job's budget was enough for its <see cref="ExplorationSpec.Epsilon"/>.</summary>
public sealed class ExplorationAccuracy
{
    /// <summary>True when the estimated error is within epsilon.</summary>
    public bool Enough { get; init; }

    /// <summary>About how many episodes would be enough, when that can be told.</summary>
    public double? EpisodesNeeded { get; init; }

    /// <summary>How many episodes the paper's worst-case bound asks for.</summary>
    public double PaperEpisodes { get; init; }
}
