using System.Text.Json.Serialization;
using Lolipop.Core.RewardFree;
using Lolipop.Grains.Ids;
using Lolipop.Grains.Json;
using Lolipop.Grains.Statistics;

namespace Lolipop.Grains.Contracts;

[Alias("lolipop.job-grain"), GrainInterfaceType("lolipop.job-grain")]
internal interface IJobGrain : ICoordinatorGrain
{
    /// <summary>The status, or null when there is no such job.</summary>
    [Alias("get-status")]
    Task<JobStatus?> GetStatusAsync();

    [Alias("cancel")]
    Task CancelAsync();

    /// <summary>The final model and the name of the result's blob. It is a conflict unless the job is done.</summary>
    [Alias("get-result")]
    Task<(ModelRef Model, string Result)> GetResultAsync();
}

[GenerateSerializer, Immutable]
[Alias("lolipop.job-status")]
internal sealed record JobStatus(
    string Name,
    DateTimeOffset CreatedAt,
    RawJson Spec,
    JobPhase Status,
    int Budget,
    EpisodeCounts Episodes,
    int Epoch,
    int Segment,
    long ModelVersion,
    long OracleCalls,
    string? Oracle,
    double? EstimatedError,
    Accuracy? Accuracy,
    string? FitError);

[JsonConverter(typeof(CamelCaseEnum<JobPhase>))]
internal enum JobPhase
{
    Running,
    Done,
    Cancelled,
    Failed,
}
