using System.Security.Cryptography;
using Lolipop.Grains.Persistence;
using Lolipop.Grains.Refusals;
using Lolipop.Storage;

namespace Lolipop.Grains.Learners;

/// <summary>
/// Creates and erases a learner or job. Each takes several writes, in an order that can be repeated after any interruption and
/// that leaves nothing stored which the tenant or the reminder wouldn't find.
/// </summary>
internal sealed class LearnerLifecycle(Grain grain, LearnerId id, Durable<LearnerState> stored, SiloServices silo)
{
    private const string Reminder = "watch";

    public async Task CreateAsync(byte[] spec)
    {
        var folder = new LearnerFolder(id, RandomNumberGenerator.GetHexString(16, lowercase: true));
        await silo.Grains.Tenant(id.Tenant).RegisterAsync(id);
        await AsStorageAsync(grain.RegisterOrUpdateReminder(Reminder, silo.Settings.WatchPeriod, silo.Settings.WatchPeriod));
        var name = await silo.Models.WriteAsync(folder, "specs", spec);
        await stored.UpdateAsync(state =>
            state is null ? new LearnerState(folder.Incarnation, silo.Clock.GetUtcNow(), name, []) : throw Overtaken());
    }

    /// <summary>Erases all that is left of one that is marked as erasing, or that was never fully created.</summary>
    public async Task EraseAsync()
    {
        // Woken shards hear that the learner is gone, and stop writing.
        await ShardRoster.WakeAsync(silo.Grains, id);
        await silo.EraseAsync($"{id}/");
        await silo.Grains.Tenant(id.Tenant).UnregisterAsync(id);
        await stored.UpdateAsync(state => state is { Erasing: false } ? throw Overtaken() : null);
        await AsStorageAsync(ForgetReminderAsync());
    }

    /// <summary>Another activation changed the state meanwhile. The caller's retry sees what it did.</summary>
    private static RefusedException Overtaken() => new(Refuse.Unavailable);

    /// <summary>Each reminder provider fails with exceptions of its own.</summary>
    private static async Task AsStorageAsync(Task call)
    {
        try
        {
            await call;
        }
        catch (Exception exception)
        {
            throw new StorageUnavailableException($"A reminder couldn't be stored: {exception.Message}");
        }
    }

    private async Task ForgetReminderAsync()
    {
        if (await grain.GetReminder(Reminder) is { } reminder)
        {
            await grain.UnregisterReminder(reminder);
        }
    }
}
