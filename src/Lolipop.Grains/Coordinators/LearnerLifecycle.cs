using System.Security.Cryptography;
using System.Text.Json;
using Lolipop.Core.Specs;
using Lolipop.Grains.Contracts;
using Lolipop.Grains.Ids;
using Lolipop.Grains.Models;
using Lolipop.Grains.Persistence;
using Lolipop.Grains.Refusals;
using Lolipop.Grains.Scheduling;

namespace Lolipop.Grains.Coordinators;

/// <summary>Reads a spec, and refuses one that can't replace <paramref name="previous"/>. It runs off the grain's turn.</summary>
internal delegate LearnerSpec SpecRule(JsonElement json, long seed, LearnerSpec? previous);

/// <summary>
/// Creates, changes and erases a learner or job. Each takes several writes, in an order that can be repeated after any
/// interruption and that leaves nothing stored which the tenant or the reminder wouldn't find.
/// </summary>
internal sealed class LearnerLifecycle(
    LearnerId id,
    DurableState<LearnerState> stored,
    LearnerLoader loader,
    WatchReminder reminder,
    ModelStore models,
    ModelScrubber scrubber,
    StorageEraser eraser,
    IGrainFactory grains,
    CpuSchedulers cpu,
    GrainSettings settings)
{
    /// <summary>Seeds stay below this, so that JavaScript reads them back exactly.</summary>
    private const long SeedLimit = 1L << 53;

    private readonly AsyncLock _changes = new();

    /// <summary>Creates it or changes its spec. Returns whether it is new.</summary>
    public async Task<bool> PutAsync(JsonElement json, SpecRule rule)
    {
        using var held = await _changes.LockAsync();
        if (await stored.RefreshAsync() is { Erasing: true })
        {
            await EraseAsync();
        }

        var view = await loader.FindAsync();
        var (spec, shards) = await cpu.Queries.RunAsync(id.Tenant, () => Read(json, rule, view?.Latest.Learner.Spec));
        if (view is null)
        {
            await CreateAsync(spec, shards);
            return true;
        }

        var name = await models.WriteAsync(view.Runtime.Folder, "specs", spec);
        await loader.PublishAsync(state => state.Spec == name ? state : state with { Spec = name });
        return false;
    }

    /// <summary>Erases it. Returns whether there was anything to erase.</summary>
    public async Task<bool> DeleteAsync()
    {
        using var held = await _changes.LockAsync();

        // A damaged state no longer says how many shards must be stopped.
        await stored.ReplaceIfDamagedAsync(
            new LearnerState("", default, "", []) { Shards = LearnerSpec.MostShards, Erasing = true });
        var marked = await stored.UpdateAsync(state => state is null ? null : state with { Erasing = true });
        await EraseAsync();
        return marked is not null;
    }

    /// <summary>Finishes a deletion, or undoes a creation, that was cut short.</summary>
    public async Task EraseRemainsAsync()
    {
        using var held = await _changes.LockAsync();
        if (await stored.ReadAsync() is null or { Erasing: true })
        {
            await EraseAsync();
        }
    }

    /// <summary>Rewrites the models that hold text which they shouldn't, at a time when no deletion can be under way.</summary>
    public async Task ScrubModelsAsync()
    {
        using var held = await _changes.LockAsync();
        if (await loader.FindAsync() is { } view)
        {
            await scrubber.ScrubAsync(view);
        }
    }

    /// <summary>Another activation changed the state meanwhile. The caller's retry sees what it did.</summary>
    private static RefusedException Overtaken() => new(Refuse.Unavailable);

    private (byte[] Stored, int Shards) Read(JsonElement json, SpecRule rule, LearnerSpec? previous)
    {
        var spec = rule(json, previous?.Seed ?? Random.Shared.NextInt64(SeedLimit), previous);
        return (SpecWriter.ToUtf8(models.Build(spec).Spec), spec.Shards);
    }

    private async Task CreateAsync(byte[] spec, int shards)
    {
        var folder = new LearnerFolder(id, RandomNumberGenerator.GetHexString(16, lowercase: true));
        await grains.Tenant(id.Tenant).RegisterAsync(id);
        await reminder.RegisterAsync();
        var name = await models.WriteAsync(folder, "specs", spec);
        var created = new LearnerState(folder.Incarnation, settings.Clock.GetUtcNow(), name, [])
        {
            Shards = shards,
            ModelsAreHashed = true,
        };
        await stored.UpdateAsync(state => state is null ? created : throw Overtaken());
    }

    /// <summary>Erases all that is left of one that is marked as erasing, or that was never fully created.</summary>
    private async Task EraseAsync()
    {
        await loader.UnloadAsync();

        // Woken shards hear that the learner is gone, and stop writing.
        await ShardRegistry.WakeAsync(grains.Shards(id, (await stored.ReadAsync())?.Shards ?? 0));
        await eraser.EraseAsync($"{id}/", stored, state => state.Erasing);
        await grains.Tenant(id.Tenant).UnregisterAsync(id);
        await stored.UpdateAsync(state => state is { Erasing: false } ? throw Overtaken() : null);
        await reminder.UnregisterAsync();
    }
}
