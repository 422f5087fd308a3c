using System.Collections.Immutable;
using System.Text.Json.Serialization;

namespace Lolipop.Grains.Learners;

/// <summary>
/// What the grain of a learner or a job stores. It is small, since the spec, the snapshots and a job's result are blobs that it
/// names. <c>Models</c> is newest first, and the epoch state is in the newest snapshot.
/// </summary>
internal sealed record LearnerState(string Incarnation, DateTimeOffset CreatedAt, string Spec, ImmutableList<StoredModel> Models)
{
    private const int KeptModels = 100;

    public long? Pinned { get; init; }

    /// <summary>How a job ended, or null while it runs.</summary>
    public JobEnd? End { get; init; }

    /// <summary>Set from the moment deletion begins until nothing else is left.</summary>
    public bool Erasing { get; init; }

    [JsonIgnore]
    public StoredModel? Latest => Models.IsEmpty ? null : Models[0];

    [JsonIgnore]
    public StoredModel? Serving => Pinned is { } version ? Find(version) : Latest;

    public StoredModel? Find(long version) => Models.Find(model => model.Info.Version == version);

    public LearnerState With(StoredModel newest) => this with
    {
        Models = [.. Models.Prepend(newest).Where((model, age) => age < KeptModels || model.Info.Version == Pinned)],
    };
}

internal sealed record StoredModel(string Snapshot, ModelInfo Info);

[GenerateSerializer, Immutable]
internal sealed record ModelInfo(long Version, DateTimeOffset CreatedAt, int Episodes, int Epoch, int Segment, string? Oracle);

/// <summary>A job that is done names its result, and one that failed says why.</summary>
internal sealed record JobEnd(JobPhase Phase, string? Result = null, double? EstimatedError = null, string? Failure = null);

[JsonConverter(typeof(CamelCaseEnum<JobPhase>))]
internal enum JobPhase
{
    Running,
    Done,
    Cancelled,
    Failed,
}
