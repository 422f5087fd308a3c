using System.Collections.Immutable;
using System.Text.Json.Serialization;
using Lolipop.Core.Specs;
using Lolipop.Grains.Contracts;
using Lolipop.Grains.Ids;
using Lolipop.Grains.Refusals;

namespace Lolipop.Grains.Persistence;

/// <summary>
/// What the grain of a learner or a job stores. It is small, since the spec, the snapshots and a job's result are blobs that it
/// names. <c>Models</c> is newest first, and the epoch state is in the newest snapshot.
/// </summary>
internal sealed record LearnerState(
    string Incarnation,
    DateTimeOffset CreatedAt,
    string Spec,
    ImmutableList<StoredModel> Models,
    int Shards = LearnerSpec.DefaultShards)
{
    private const int KeptModels = 100;

    public long? Pinned { get; init; }

    /// <summary>False while a snapshot of format 1, which holds the text of category values, may still be stored.</summary>
    public bool ModelsAreHashed { get; init; }

    /// <summary>How a job ended, or null while it runs.</summary>
    public JobEnd? End { get; init; }

    /// <summary>In a cluster, a new value each time that a coordinator takes over a running job's budget.</summary>
    [JsonIgnore(Condition = JsonIgnoreCondition.WhenWritingNull)]
    public Guid? Term { get; init; }

    /// <summary>Set from the moment deletion begins until nothing else is left.</summary>
    public bool Erasing { get; init; }

    [JsonIgnore]
    public StoredModel? Latest => Models.IsEmpty ? null : Models[0];

    [JsonIgnore]
    public StoredModel? Serving => Pinned is { } version ? Find(version) : Latest;

    /// <summary>Names one of the versions, or with null the model before any fit, under the current spec.</summary>
    public ModelRef RefTo(LearnerId learner, StoredModel? model) => new(new(learner, Incarnation), Spec, model?.Snapshot);

    public StoredModel Require(long version) => Find(version)
        ?? throw Refuse.NotFound("model_not_found", $"Model version {version} isn't kept. GET /models lists those that are.");

    public StoredModel? Find(long version) => Models.Find(model => model.Info.Version == version);

    public LearnerState With(StoredModel newest) => this with
    {
        Models = [.. Models.Prepend(newest).Where((model, age) => age < KeptModels || model.Info.Version == Pinned)],
    };
}

/// <summary>A kept version. <c>Ignored</c> is a hash of the periods that its fit left out, or 0 for none.</summary>
internal sealed record StoredModel(string Snapshot, ModelInfo Info, long Ignored = 0);

/// <summary>A job that is done names its result, and one that failed says why.</summary>
internal sealed record JobEnd(
    JobPhase Phase,
    string? Result = null,
    double? EstimatedError = null,
    string? Failure = null,
    bool CategoriesAreDropped = false);
