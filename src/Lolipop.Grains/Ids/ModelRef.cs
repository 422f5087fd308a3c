namespace Lolipop.Grains.Ids;

/// <summary>Names the two immutable blobs that decide: a spec, and a snapshot unless there has been no fit.</summary>
[GenerateSerializer, Immutable]
[Alias("lolipop.model-ref")]
internal sealed record ModelRef(LearnerFolder Folder, string Spec, string? Snapshot);
