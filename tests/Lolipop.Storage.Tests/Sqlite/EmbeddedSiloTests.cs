using Lolipop.Storage.Sqlite;
using Lolipop.Testing;
using Lolipop.Testing.Faults;
using Microsoft.Extensions.DependencyInjection;
using Microsoft.Extensions.Hosting;

namespace Lolipop.Storage.Tests.Sqlite;

public sealed class EmbeddedSiloTests
{
    [Fact]
    public async Task Silos_run_side_by_side_and_keep_state_and_reminders_across_a_restart()
    {
        using var first = new ScratchFolder();
        using var second = new ScratchFolder();

        await RunAsync(first, new(), outer => RunAsync(second, new(), async inner =>
        {
            Assert.Equal(1, await outer.AddAsync(1));
            Assert.Equal(5, await inner.AddAsync(5));
        }));

        await RunAsync(first, new(), async counter =>
        {
            Assert.True(await counter.HasReminderAsync());
            Assert.Equal(3, await counter.AddAsync(2));
        });
    }

    [Fact]
    public async Task A_state_write_whose_reply_is_lost_is_kept_and_fences_its_writer()
    {
        using var folder = new ScratchFolder();
        var faults = new StorageFaults();
        faults.FailNext(StorageOperation.WriteState, Fault.After);

        await RunAsync(folder, faults, async counter =>
        {
            await Assert.ThrowsAnyAsync<OrleansException>(() => counter.AddAsync(1));
            await Assert.ThrowsAnyAsync<OrleansException>(() => counter.AddAsync(10));
            Assert.Equal(101, await counter.AddAsync(100));
        });
    }

    private static async Task RunAsync(ScratchFolder folder, StorageFaults faults, Func<ICounterGrain, Task> use)
    {
        using var database = SqliteDatabase.OpenFolder(folder.Path);
        using var host = new HostBuilder()
            .UseOrleans(silo => faults.Decorate(silo.UseEmbeddedClustering().UseSqliteStorage(database).Services))
            .Build();
        await host.StartAsync();
        await use(host.Services.GetRequiredService<IGrainFactory>().GetGrain<ICounterGrain>("acme/a-b"));
        await host.StopAsync();
    }
}
