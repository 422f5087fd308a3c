using System.Text.Json;
using Lolipop.Core.Specs;
using Lolipop.Grains.Persistence;
using Lolipop.Grains.Shards;
using Orleans.Concurrency;
using Orleans.Placement;

namespace Lolipop.Grains.Learners;

[Reentrant, RandomPlacement, GrainType("learner")]
internal sealed class LearnerGrain([PersistentState("learner")] IPersistentState<Stored<LearnerState>> storage, SiloServices silo)
    : CoordinatorGrain(storage, silo), ILearnerGrain
{
    /// <summary>With less room than this, shards ask for each place, which makes the quota exact.</summary>
    private const int AmpleRoom = 4096;

    public async Task<LearnerStatus?> GetStatusAsync()
    {
        if (await SurveyedAsync() is not var (state, (learner, snapshot), parts))
        {
            return null;
        }

        var returns = parts.Roster.Returns;
        return new LearnerStatus(
            Id.Name,
            state.CreatedAt,
            new RawJson(SpecWriter.ToUtf8(learner.Spec)),
            parts.Roster.Counts,
            returns.All.Count > 0 ? returns.All.Mean : null,
            snapshot.Segment.Epoch,
            snapshot.Segment.Layer,
            state.Pinned ?? snapshot.Version,
            snapshot.Version,
            state.Pinned is not null,
            snapshot.Version,
            snapshot.Description,
            state.Latest?.Info.CreatedAt,
            parts.Trainer.Error,
            Gain.Of(returns, learner.Problem.Returns.Width));
    }

    public async Task<ModelList> ListModelsAsync()
    {
        var state = (await RequireAsync()).State;
        return new ModelList(state.Pinned, [.. state.Models.Select(model => model.Info)]);
    }

    public Task PinAsync(long? version) =>
        PublishAsync(state => state with { Pinned = version is { } pinned ? RequireVersion(state, pinned).Info.Version : null });

    protected override LearnerSpec ReadSpec(JsonElement json, long seed, LearnerSpec? previous) =>
        SpecReader.ReadLearner(json, seed, previous);

    /// <summary>Far from the quota, a shard gets places to spare, so that its starts never wait for this grain.</summary>
    protected override (long More, Shortage? Shortage) Allot(Standing standing, int wanted)
    {
        var (roster, quota) = (standing.Parts.Roster, standing.Parts.Quota);
        var room = quota.Room(roster.Places);
        if (room >= wanted)
        {
            return (room < AmpleRoom ? wanted : Math.Max(wanted, room / 32), null);
        }

        roster.WakeSoon();
        return (room, quota.Shortage);
    }
}
