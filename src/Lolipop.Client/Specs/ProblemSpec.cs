using System.Text.Json.Serialization;
using Lolipop.Client.Transport;

namespace Lolipop.Client;

/// <summary>What a feature's values are.</summary>
[JsonConverter(typeof(CamelCaseConverter<FeatureType>))]
public enum FeatureType
{
    /// <summary>A quantity on any scale.</summary>
    Number,

    /// <summary>One of a set of values, which need not be known in advance.</summary>
    Category,

    /// <summary>A list of texts, whose order doesn't matter.</summary>
    Tags,
}

/// <summary>
/// The part of a spec that learners and exploration jobs share. A setting left null takes the server's default.
/// </summary>
public abstract record ProblemSpec
{
    private protected ProblemSpec()
    {
    }

    /// <summary>The most steps that an episode can have.</summary>
    public required int Horizon { get; init; }

    /// <summary>The states that an episode can be in.</summary>
    public required IReadOnlyList<string> States { get; init; }

    /// <summary>The actions to choose among.</summary>
    public required IReadOnlyList<string> Actions { get; init; }

    /// <summary>The state in which every episode starts. Without it, each start names its own.</summary>
    public string? Start { get; init; }

    /// <summary>The features of a context. A nested object's member is named like <c>user.tier</c>.</summary>
    public IReadOnlyDictionary<string, FeatureType>? Features { get; init; }

    /// <summary>
    /// What is known of each state, so that what is learned in one carries to those like it. Each value is an object or a
    /// dictionary whose members are numbers, texts or booleans.
    /// </summary>
    [JsonConverter(typeof(FeatureTableConverter))]
    public IReadOnlyDictionary<string, object>? StateFeatures { get; init; }

    /// <summary>What is known of each action, in the form of <see cref="StateFeatures"/>.</summary>
    [JsonConverter(typeof(FeatureTableConverter))]
    public IReadOnlyDictionary<string, object>? ActionFeatures { get; init; }

    /// <summary>Actions that may still be reported, and are no longer served or counted against the limit.</summary>
    public IReadOnlyList<string>? RetiredActions { get; init; }

    /// <summary>The actions allowed in each state. By default all are.</summary>
    public IReadOnlyDictionary<string, IReadOnlyList<string>>? AllowedActions { get; init; }

    /// <summary>Whether the dynamics are the same at every step. By default they are.</summary>
    public bool? Stationary { get; init; }

    /// <summary>
    /// <c>auto</c> (the default), <c>tabular</c>, <c>logistic</c>, <c>boosted</c>, or one that the host registered.
    /// </summary>
    public string? Oracle { get; init; }

    /// <summary><c>calibrated</c> (the default) or <c>paper</c>.</summary>
    public string? Tuning { get; init; }

    /// <summary>How long an episode may stay open, up to 90 days. The default is one day.</summary>
    public TimeSpan? EpisodeTimeout { get; init; }

    /// <summary>Makes decisions reproducible. By default it is random.</summary>
    public long? Seed { get; init; }
}
