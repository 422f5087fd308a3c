using Lolipop.Grains.Ids;
using Lolipop.Grains.Models;
using Lolipop.Grains.Persistence;

namespace Lolipop.Grains.Coordinators;

/// <summary>The runtime that coordinate one incarnation of a learner or job, for as long as its grain is active.</summary>
internal sealed record LearnerRuntime(LearnerFolder Folder, ShardRegistry Shards, OpenQuota Quota, Trainer Trainer);

internal delegate Trainer TrainerFactory(LearnerFolder folder, ShardRegistry shards);

/// <summary>A learner or job as it stands: its stored state, its newest model and its working runtime.</summary>
internal sealed record LearnerView(LearnerState State, Model Latest, LearnerRuntime Runtime);
