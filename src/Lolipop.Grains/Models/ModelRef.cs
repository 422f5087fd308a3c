using Lolipop.Core.Learning;
using Lolipop.Grains.Learners;

namespace Lolipop.Grains.Models;

/// <summary>Names the two immutable blobs that decide: a spec, and a snapshot unless there has been no fit.</summary>
[GenerateSerializer, Immutable]
internal sealed record ModelRef(LearnerFolder Folder, string Spec, string? Snapshot);

/// <summary>What a <see cref="ModelRef"/> names, ready to use from any thread.</summary>
internal sealed record Model(Learner Learner, Snapshot Snapshot);
