using Lolipop.Grains.Contracts;
using Lolipop.Grains.Ids;
using Lolipop.Grains.Models;
using Lolipop.Grains.Persistence;
using Lolipop.Grains.Telemetry;

namespace Lolipop.Grains.Coordinators;

/// <summary>Gives a coordinator its current view, and keeps one <see cref="LearnerRuntime"/> for the incarnation in it.</summary>
internal sealed class LearnerLoader(
    LearnerId id,
    DurableState<LearnerState> stored,
    ModelStore models,
    IGrainFactory grains,
    TrainerFactory createTrainer,
    WatchReminder reminder,
    LearnerMeter meter,
    LearnerGauges gauges)
{
    private LearnerRuntime? _runtime;

    /// <summary>The view, or null when there is no such learner.</summary>
    public async ValueTask<LearnerView?> FindAsync()
    {
        while (await ReadStateAsync() is { Erasing: false } state)
        {
            var name = state.RefTo(id, state.Latest);
            var latest = await models.GetAsync(name);
            if (stored.Is(state))
            {
                var runtime = _runtime?.Folder == name.Folder ? _runtime : Start(name.Folder, state.Shards);
                return new LearnerView(state, latest, runtime);
            }
        }

        return null;
    }

    public async ValueTask<LearnerView> RequireAsync() => await FindAsync() ?? throw id.NotFound();

    /// <summary>The state, read again if it lacks what is wanted, since another activation may have stored that.</summary>
    public async Task<LearnerState> RequireStateAsync(Func<LearnerState, bool> hasWanted)
    {
        if (await stored.ReadAsync() is { } state && !hasWanted(state))
        {
            await stored.RefreshAsync();
        }

        return (await RequireAsync()).State;
    }

    /// <summary>The view after every shard has reported afresh, which makes counts exact.</summary>
    public async Task<LearnerView?> FindFreshAsync()
    {
        if (await FindAsync() is { } view)
        {
            await view.Runtime.Shards.WakeAsync();
        }

        return await FindAsync();
    }

    /// <summary>Stores a change, and completes when every shard serves by it.</summary>
    public async Task PublishAsync(Func<LearnerState, LearnerState> change)
    {
        var changed = await stored.UpdateAsync(state => state is { Erasing: false } ? change(state) : throw id.NotFound());
        await ShardRegistry.WakeAsync(grains.Shards(id, changed!.Shards));
    }

    /// <summary>Drops the runtime, and completes when its fit can no longer write.</summary>
    public Task UnloadAsync()
    {
        if (_runtime is not { } runtime)
        {
            return Task.CompletedTask;
        }

        _runtime = null;
        gauges.Hide(meter);
        models.Forget(runtime.Folder);
        return runtime.Trainer.StopAsync();
    }

    /// <summary>Another activation may have finished a deletion that this one began, and created the learner again.</summary>
    private async ValueTask<LearnerState?> ReadStateAsync() =>
        await stored.ReadAsync() is var state && state is { Erasing: true } ? await stored.RefreshAsync() : state;

    private LearnerRuntime Start(LearnerFolder folder, int shardCount)
    {
        UnloadAsync().Ignore();
        var shards = new ShardRegistry(grains, id, shardCount);
        _runtime = new LearnerRuntime(folder, shards, new OpenQuota(grains, id, shards), createTrainer(folder, shards));
        meter.Register();
        shards.WakeSoon();
        reminder.RestoreAsync().Ignore();
        return _runtime;
    }
}
