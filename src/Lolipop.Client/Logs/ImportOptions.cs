using Lolipop.Client.Transport;

namespace Lolipop.Client;

/// <summary>How to read a log. Most logs need none of this.</summary>
public sealed record ImportOptions
{
    /// <summary>The column that holds the episode's id, when it isn't named <c>episode</c>.</summary>
    public string? EpisodeColumn { get; init; }

    /// <summary>The column that holds the step's number or time, when it isn't named <c>step</c>.</summary>
    public string? StepColumn { get; init; }

    /// <summary>The column that holds the state, when it isn't named <c>state</c>. Commas separate several.</summary>
    public string? StateColumn { get; init; }

    /// <summary>The column that holds the action, when it isn't named <c>action</c>, or each stage's, with commas.</summary>
    public string? ActionColumn { get; init; }

    /// <summary>The column that holds the reward, when it isn't named <c>reward</c>.</summary>
    public string? RewardColumn { get; init; }

    /// <summary>The column that holds the probability, when it isn't named <c>probability</c>, or a constant.</summary>
    public string? ProbabilityColumn { get; init; }

    /// <summary>The column that holds when the episode started, when it isn't named <c>time</c>.</summary>
    public string? TimeColumn { get; init; }

    /// <summary>The column that holds whether the episode got the baseline, when it isn't named <c>holdout</c>.</summary>
    public string? HoldoutColumn { get; init; }

    /// <summary>The column that holds the state that a step led to, when it isn't named <c>next</c>.</summary>
    public string? NextColumn { get; init; }

    /// <summary>The column that holds the actions offered, when it isn't named <c>offer</c>.</summary>
    public string? OfferColumn { get; init; }

    /// <summary>The column that holds the actions excluded, when it isn't named <c>exclude</c>.</summary>
    public string? ExcludeColumn { get; init; }

    /// <summary>The column that holds the chance of being left out of the log, when it isn't named <c>pdrop</c>.</summary>
    public string? PdropColumn { get; init; }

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

    /// <summary><c>day-first</c> or <c>month-first</c>, when a date such as 03/04/2026 can be read both ways.</summary>
    public string? Dates { get; init; }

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
            .With("time", TimeColumn)
            .With("holdout", HoldoutColumn)
            .With("next", NextColumn)
            .With("offer", OfferColumn)
            .With("exclude", ExcludeColumn)
            .With("pdrop", PdropColumn)
            .With("idPrefix", IdPrefix)
            .With("encoding", Encoding)
            .With("separator", Separator)
            .With("decimal", DecimalMark)
            .With("dates", Dates)
            .With("dryRun", DryRun ? "true" : null);
}
