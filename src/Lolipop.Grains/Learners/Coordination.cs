using Lolipop.Grains.Fitting;
using Lolipop.Grains.Models;
using Lolipop.Grains.Persistence;
using Lolipop.Grains.Telemetry;

namespace Lolipop.Grains.Learners;

/// <summary>The parts that coordinate one incarnation of a learner or job, for as long as its grain is active.</summary>
internal sealed class Coordination
{
    public Coordination(SiloServices silo, LearnerFolder folder, Durable<LearnerState> state)
    {
        (Folder, Meter) = (folder, silo.Instruments.For(folder.Learner));
        Roster = new ShardRoster(silo.Grains, folder.Learner);
        Quota = new OpenQuota(silo.Grains, folder.Learner, Roster);
        Trainer = new Trainer(silo, this, state);
        Meter.Introduce();
        Roster.WakeSoon();
    }

    public LearnerFolder Folder { get; }

    public LearnerMeter Meter { get; }

    public ShardRoster Roster { get; }

    public OpenQuota Quota { get; }

    public Trainer Trainer { get; }

    public ModelRef Name(LearnerState state, StoredModel? model) => new(Folder, state.Spec, model?.Snapshot);
}

/// <summary>A learner or job as it stands: its stored state, its newest model and its working parts.</summary>
internal sealed record Standing(LearnerState State, Model Latest, Coordination Parts);
