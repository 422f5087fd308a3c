using System.ComponentModel;
using System.Text.Json;

namespace Lolipop.Silo.Lifecycle;

// These only describe specs. Core reads them, and a test holds the two lists of fields together.

internal abstract class SpecBody
{
    [Description("The most steps in an episode.")]
    public required int Horizon { get; init; }

    public required string[] States { get; init; }

    public required string[] Actions { get; init; }

    public JsonElement? Start { get; init; }

    [Description("Each feature's kind: number, category or tags. A nested object's member is named like user.tier.")]
    public Dictionary<string, string>? Features { get; init; }

    [Description("What is known of each state: {state: {feature: number, text or boolean}}.")]
    public Dictionary<string, Dictionary<string, JsonElement>>? StateFeatures { get; init; }

    [Description("What is known of each action: {action: {feature: number, text or boolean}}.")]
    public Dictionary<string, Dictionary<string, JsonElement>>? ActionFeatures { get; init; }

    [Description("The lowest and the highest sum of an episode's rewards. A learner needs it.")]
    public double[]? ReturnRange { get; init; }

    [Description("The actions of each state that doesn't allow them all.")]
    public Dictionary<string, string[]>? AllowedActions { get; init; }

    [Description("Actions that may still be reported, and are no longer served.")]
    public string[]? RetiredActions { get; init; }

    [Description("Whether dynamics are the same at every step. The default is true.")]
    public bool? Stationary { get; init; }

    [Description("auto (the default), tabular, logistic, boosted, finite, or one that the host registered.")]
    public string? Oracle { get; init; }

    [Description("The finite oracle's candidates.")]
    public Dictionary<string, JsonElement>[]? Models { get; init; }

    [Description("calibrated (the default) or paper.")]
    public string? Tuning { get; init; }

    [Description("dinkelbach (the default) or lp.")]
    public string? CoverSolver { get; init; }

    [Description("The chance of failure that the paper's constants and a job's error bound allow for. The default is 0.05.")]
    public double? Delta { get; init; }

    public long? Seed { get; init; }

    [Description("How long an episode stays open. The default is P1D.")]
    public string? EpisodeTimeout { get; init; }

    [Description("How many parts the episodes are stored in, from 1 to 256. The default is 8, and it can't change.")]
    public int? Shards { get; init; }
}

internal sealed class LearnerSpecBody : SpecBody
{
    [Description("geometric, doubling or known. The default follows the tuning.")]
    public string? Schedule { get; init; }

    [Description("The number of episodes, for the known schedule.")]
    public int? TotalEpisodes { get; init; }

    [Description("Learn from this many of the latest episodes only.")]
    public int? Window { get; init; }

    [Description("The reward of an expired episode's pending step. The default is 0.")]
    public double? DefaultReward { get; init; }

    [Description("How old an episode must be before it is learned from. The default is PT0S.")]
    public string? OutcomeDelay { get; init; }

    public JsonElement? Baseline { get; init; }

    [Description("The share of episodes that get the baseline.")]
    public double? HoldoutShare { get; init; }

    [Description("live (the default), or shadow to give every episode the baseline.")]
    public string? Mode { get; init; }

    [Description("Episodes that started in these periods are left out of fits, evaluation and the gain.")]
    public IgnoredPeriodBody[]? Ignore { get; init; }
}

internal sealed record IgnoredPeriodBody(DateTimeOffset From, DateTimeOffset To);

internal sealed class JobSpecBody : SpecBody
{
    [Description("The budget.")]
    public required int Episodes { get; init; }

    [Description("The value error to aim for.")]
    public double? Epsilon { get; init; }
}
