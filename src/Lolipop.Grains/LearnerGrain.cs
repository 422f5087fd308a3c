using System.Text.Json;
using Lolipop.Core.Specs;
using Lolipop.Grains.Contracts;
using Lolipop.Grains.Coordinators;
using Lolipop.Grains.Ids;
using Lolipop.Grains.Json;
using Orleans.Concurrency;
using Orleans.Placement;

namespace Lolipop.Grains;

/// <summary>Learns from rewards without end: it holds the spec and the model versions, and runs the fits.</summary>
[Reentrant, RandomPlacement, GrainType("learner")]
internal sealed class LearnerGrain(LearnerId id, LearnerLoader loader, LearnerLifecycle lifecycle, ShardSupervisor supervisor)
    : CoordinatorGrain(id, loader, lifecycle, supervisor), ILearnerGrain
{
    /// <summary>With less room than this, shards ask for each permit, which makes the quota exact.</summary>
    private const int AmpleRoom = 4096;

    public async Task<LearnerStatus?> GetStatusAsync()
    {
        if (await Loader.FindFreshAsync() is not var (state, (learner, snapshot), runtime))
        {
            return null;
        }

        var returns = runtime.Shards.Returns;
        return new LearnerStatus(
            Id.Name,
            state.CreatedAt,
            new RawJson(SpecWriter.ToUtf8(learner.Spec)),
            runtime.Shards.Counts,
            returns.All.Count > 0 ? returns.All.Mean : null,
            snapshot.Segment.Epoch,
            snapshot.Segment.Layer,
            state.Pinned ?? snapshot.Version,
            snapshot.Version,
            state.Pinned is not null,
            snapshot.Version,
            snapshot.Description,
            state.Latest?.Info.CreatedAt,
            runtime.Trainer.Error,
            Gain.Of(returns, learner.Spec),
            [.. snapshot.Diagnostics.Select(DiagnosticInfo.Of)]);
    }

    public async Task<ModelList> ListModelsAsync()
    {
        var state = (await Loader.RequireAsync()).State;
        return new ModelList(state.Pinned, [.. state.Models.Select(model => model.Info)]);
    }

    public Task KeepPaceAsync(ShardReport[] reports, TimeSpan longestWait) => Supervisor.KeepPaceAsync(reports, longestWait);

    public Task PinAsync(long? version) =>
        Loader.PublishAsync(state => state with { Pinned = version is { } pinned ? state.Require(pinned).Info.Version : null });

    protected override LearnerSpec ReadSpec(JsonElement json, long seed, LearnerSpec? previous) =>
        SpecReader.ReadLearner(json, seed, previous);

    /// <summary>Far from the quota, a shard gets permits to spare, so that its starts never wait for this grain.</summary>
    protected override (long More, Backpressure? Backpressure) GrantPermits(LearnerView view, int wanted)
    {
        var shards = view.Runtime.Shards;
        var quota = view.Runtime.Quota;
        var room = quota.Room(shards.Permits);
        if (room >= wanted)
        {
            return (room < AmpleRoom ? wanted : Math.Max(wanted, room / Math.Max(32, 4 * shards.Count)), null);
        }

        shards.WakeSoon();
        return (room, quota.Backpressure);
    }
}
