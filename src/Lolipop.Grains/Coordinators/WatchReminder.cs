using Lolipop.Grains.Scheduling;
using Lolipop.Storage;
using Orleans.Timers;

namespace Lolipop.Grains.Coordinators;

/// <summary>The reminder that revives a learner or job after a crash, so that expiry and fits go on with no request.</summary>
internal sealed class WatchReminder(IGrainContext grain, IReminderRegistry reminders, GrainSettings settings)
{
    /// <summary>This is stored.</summary>
    private const string Name = "watch";

    public Task RegisterAsync() =>
        AsStorageAsync(reminders.RegisterOrUpdateReminder(grain.GrainId, Name, settings.WatchPeriod, settings.WatchPeriod));

    /// <summary>Registers it again if it has been lost to damage.</summary>
    public async Task RestoreAsync()
    {
        if (await reminders.GetReminder(grain.GrainId, Name) is null)
        {
            await RegisterAsync();
        }
    }

    public Task UnregisterAsync() => AsStorageAsync(FindAndUnregisterAsync());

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

    private async Task FindAndUnregisterAsync()
    {
        if (await reminders.GetReminder(grain.GrainId, Name) is { } reminder)
        {
            await reminders.UnregisterReminder(grain.GrainId, reminder);
        }
    }
}
