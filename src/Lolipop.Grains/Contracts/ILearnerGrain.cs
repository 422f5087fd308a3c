using System.Text.Json;
using Lolipop.Core.Auditing;
using Lolipop.Core.Evaluation;
using Lolipop.Core.Specs;
using Lolipop.Grains.Json;
using Lolipop.Grains.Statistics;

namespace Lolipop.Grains.Contracts;

[Alias("lolipop.learner-grain"), GrainInterfaceType("lolipop.learner-grain")]
internal interface ILearnerGrain : ICoordinatorGrain
{
    /// <summary>The status, or null when there is no such learner.</summary>
    [Alias("get-status")]
    Task<LearnerStatus?> GetStatusAsync();

    [Alias("list-models")]
    Task<ModelList> ListModelsAsync();

    /// <summary>Takes in shards' reports, and waits for the shards to serve by any fit that they make due.</summary>
    [Alias("keep-pace")]
    Task KeepPaceAsync([Immutable] ShardReport[] reports, TimeSpan longestWait);

    /// <summary>Makes a kept version decide until further notice, or with null, the newest again.</summary>
    [Alias("pin")]
    Task PinAsync(long? version);
}

[GenerateSerializer, Immutable]
[Alias("lolipop.learner-status")]
internal sealed record LearnerStatus(
    string Name,
    DateTimeOffset CreatedAt,
    RawJson Spec,
    EpisodeCounts Episodes,
    double? MeanReturn,
    int Epoch,
    int Segment,
    long ModelVersion,
    long LatestModelVersion,
    bool Pinned,
    long OracleCalls,
    string? Oracle,
    DateTimeOffset? LastFitAt,
    string? FitError,
    Gain? Gain,
    DiagnosticInfo[] Diagnostics);

/// <summary>Something that a fit found wrong with the model or its data.</summary>
[GenerateSerializer, Immutable]
[Alias("lolipop.diagnostic-info")]
internal sealed record DiagnosticInfo(string Kind, string Detail, DateTimeOffset At)
{
    public static DiagnosticInfo Of(Diagnostic diagnostic) => new(NameOf(diagnostic.Kind), diagnostic.Detail, diagnostic.At);

    public static string NameOf(DiagnosticKind kind) => JsonNamingPolicy.CamelCase.ConvertName(kind.ToString());
}

[GenerateSerializer, Immutable]
[Alias("lolipop.gain")]
internal sealed record Gain(
    double Value, double Low, double High, double LearnerMean, double HoldoutMean, long LearnerEpisodes, long HoldoutEpisodes)
{
    public static Gain? Of(Returns returns, LearnerSpec spec)
    {
        var (_, learner, holdout) = HoldoutComparison.Current(returns.Comparisons, spec.Baseline, spec.HoldoutShare);
        return HoldoutGain.Between(learner, holdout, spec.Problem.Returns.Width) is { } gain
            ? new Gain(gain.Value, gain.Low, gain.High, learner.Mean, holdout.Mean, learner.Count, holdout.Count)
            : null;
    }
}

[GenerateSerializer, Immutable]
[Alias("lolipop.model-list")]
internal sealed record ModelList(long? Pinned, ModelInfo[] Models);

[GenerateSerializer, Immutable]
[Alias("lolipop.model-info")]
internal sealed record ModelInfo(long Version, DateTimeOffset CreatedAt, int Episodes, int Epoch, int Segment, string? Oracle);
