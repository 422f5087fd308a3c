using System.Text.Json;
using Lolipop.Core.Specs;
using Lolipop.Grains.Contracts;
using Lolipop.Grains.Coordinators;
using Lolipop.Grains.Ids;

namespace Lolipop.Grains;

/// <summary>What the grains of a learner and a job share. They differ in how they read a spec and give out permits.</summary>
internal abstract class CoordinatorGrain(
    LearnerId id, LearnerLoader loader, LearnerLifecycle lifecycle, ShardSupervisor supervisor)
    : Grain, ICoordinatorGrain, IRemindable
{
    private static readonly TimeSpan LongestCatchUp = TimeSpan.FromSeconds(10);

    private Task _scrubbing = Task.CompletedTask;

    protected LearnerId Id => id;

    protected LearnerLoader Loader => loader;

    protected ShardSupervisor Supervisor => supervisor;

    public Task<bool> PutAsync(JsonElement spec) => lifecycle.PutAsync(spec, ReadSpec);

    public Task<bool> DeleteAsync() => lifecycle.DeleteAsync();

    public Task<Grant?> ReportAsync(ShardReport? report, PermitClaim claim, bool starting) =>
        supervisor.AnswerAsync(report, claim, starting, GrantPermits);

    public async Task<ModelRef> GetModelAsync(long? version)
    {
        var state = await loader.RequireStateAsync(known => version is null || known.Find(version.Value) is not null);
        return state.RefTo(id, version is { } wanted ? state.Require(wanted) : state.Serving);
    }

    public async Task<ShardReport[]> PollShardsAsync()
    {
        var view = await loader.FindFreshAsync() ?? throw id.NotFound();
        return view.Runtime.Shards.Reports;
    }

    public async Task CatchUpAsync()
    {
        var view = await loader.FindFreshAsync() ?? throw id.NotFound();
        await view.Runtime.Trainer.CatchUpAsync(LongestCatchUp);
    }

    public async Task RefreshAsync()
    {
        if (await loader.FindAsync() is { Runtime: var runtime })
        {
            await runtime.Quota.ShareAsync();
            await runtime.Shards.WakeAsync();
        }
    }

    public async Task ReceiveReminder(string reminderName, TickStatus status)
    {
        if (await loader.FindAsync() is { } view)
        {
            supervisor.OnReminder(view);
            if (_scrubbing.IsCompleted && ModelScrubber.IsDue(view))
            {
                _scrubbing = lifecycle.ScrubModelsAsync();
                _scrubbing.Ignore();
            }
        }
        else
        {
            await lifecycle.EraseRemainsAsync();
        }
    }

    public override Task OnDeactivateAsync(DeactivationReason reason, CancellationToken cancellationToken) =>
        loader.UnloadAsync();

    /// <inheritdoc cref="SpecRule"/>
    protected abstract LearnerSpec ReadSpec(JsonElement json, long seed, LearnerSpec? previous);

    /// <inheritdoc cref="PermitRule"/>
    protected abstract (long More, Backpressure? Backpressure) GrantPermits(LearnerView view, int wanted);
}
