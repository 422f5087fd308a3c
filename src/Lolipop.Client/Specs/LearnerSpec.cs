using System.Text.Json.Serialization;
using Lolipop.Client.Transport;

namespace Lolipop.Client;

/// <summary>Who decides for a learner's episodes.</summary>
[JsonConverter(typeof(CamelCaseConverter<LearnerMode>))]
public enum LearnerMode
{
    /// <summary>The learner decides, but for the holdout.</summary>
    Live,

    /// <summary>The baseline decides, and the learner only watches.</summary>
    Shadow,
}

/// <summary>A period whose episodes a learner sets aside.</summary>
public sealed record IgnoredPeriod
{
    /// <summary>Its first moment.</summary>
    public required DateTimeOffset From { get; init; }

    /// <summary>The first moment after it.</summary>
    public required DateTimeOffset To { get; init; }
}

/// <summary>A learner's problem and settings.</summary>
public sealed record LearnerSpec : ProblemSpec
{
    /// <summary>The least and the greatest total reward of an episode, such as <c>[0, 1]</c>.</summary>
    public required IReadOnlyList<double> ReturnRange { get; init; }

    /// <summary>The reward that ends an episode when it expires. The default is 0.</summary>
    public double? DefaultReward { get; init; }

    /// <summary>An episode is learned from only once it is this old, so that quick outcomes don't count for more.</summary>
    public TimeSpan? OutcomeDelay { get; init; }

    /// <summary>The policy in use today.</summary>
    public Policy? Baseline { get; init; }

    /// <summary>The share of episodes that get the baseline, from 0 (the default) to 1.</summary>
    public double? HoldoutShare { get; init; }

    /// <summary>Who decides. The default is <see cref="LearnerMode.Live"/>.</summary>
    public LearnerMode? Mode { get; init; }

    /// <summary>Learn from this many of the latest episodes only, for a world that drifts.</summary>
    public int? Window { get; init; }

    /// <summary>Episodes that started in these periods are left out of fits, evaluation and the gain.</summary>
    public IReadOnlyList<IgnoredPeriod>? Ignore { get; init; }

    /// <summary>How many parts the episodes are stored in, from 1 to 256. The default is 8, and it can't change.</summary>
    public int? Shards { get; init; }
}
