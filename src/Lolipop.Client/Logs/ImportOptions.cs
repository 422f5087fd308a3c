using Lolipop.Client.Transport;

namespace Lolipop.Client;

/// <summary>How to read a log. Most logs need none of this.</summary>
public sealed record ImportOptions
{
    /// <summary>The column that holds the episode's id, when it isn't named <c>episode</c>.</summary>
    public string? EpisodeColumn { get; init; }

    /// <summary>The column that holds the step's number, when it isn't named <c>step</c>.</summary>
    public string? StepColumn { get; init; }

    /// <summary>The column that holds the state, when it isn't named <c>state</c>.</summary>
    public string? StateColumn { get; init; }

    /// <summary>The column that holds the action, when it isn't named <c>action</c>.</summary>
    public string? ActionColumn { get; init; }

    /// <summary>The column that holds the reward, when it isn't named <c>reward</c>.</summary>
    public string? RewardColumn { get; init; }

    /// <summary>The column that holds the action's probability, when it isn't named <c>probability</c>.</summary>
    public string? ProbabilityColumn { get; init; }

    /// <summary>The column of each feature that has another name in the log.</summary>
    public IReadOnlyDictionary<string, string>? FeatureColumns { get; init; }

    /// <summary>Text put before every id, for files that each number their episodes from 1.</summary>
    public string? IdPrefix { get; init; }

    /// <summary>The encoding of a file that is neither UTF-8 nor UTF-16, such as <c>windows-1252</c>.</summary>
    public string? Encoding { get; init; }

    /// <summary><c>comma</c>, <c>semicolon</c>, <c>tab</c> or <c>pipe</c>, when it isn't recognised.</summary>
    public string? Separator { get; init; }

    /// <summary><c>point</c> or <c>comma</c>, when a number such as 1,234 can be read both ways.</summary>
    public string? DecimalMark { get; init; }

    /// <summary>Checks the log and changes nothing.</summary>
    public bool DryRun { get; init; }

    internal Route AddTo(Route route) =>
        (FeatureColumns ?? new Dictionary<string, string>())
            .Aggregate(route, (sum, feature) => sum.With("feature", $"{feature.Key}={feature.Value}"))
            .With("episode", EpisodeColumn)
            .With("step", StepColumn)
            .With("state", StateColumn)
            .With("action", ActionColumn)
            .With("reward", RewardColumn)
            .With("probability", ProbabilityColumn)
            .With("idPrefix", IdPrefix)
            .With("encoding", Encoding)
            .With("separator", Separator)
            .With("decimal", DecimalMark)
            .With("dryRun", DryRun ? "true" : null);
}
