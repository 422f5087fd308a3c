using Lolipop.Core.RewardFree;
using Lolipop.Grains.Learners;
using Lolipop.Grains.Models;
using Lolipop.Grains.Statistics;

namespace Lolipop.Grains.Jobs;

internal interface IJobGrain : ICoordinatorGrain
{
    /// <summary>The status, or null when there is no such job.</summary>
    Task<JobStatus?> GetStatusAsync();

    Task CancelAsync();

    /// <summary>The final model and the name of the result's blob. It is a conflict unless the job is done.</summary>
    Task<(ModelRef Model, string Result)> GetResultAsync();
}

[GenerateSerializer, Immutable]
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
