using Lolipop.Testing.Processes;
using Microsoft.Extensions.DependencyInjection;
using Orleans.Providers;
using Orleans.Storage;

namespace Lolipop.Storage.Tests.Contract;

/// <summary>The SQLite providers must do what Orleans' own providers for Azure do.</summary>
public sealed class OrleansProviderTests(Azurite azurite) : Backends(azurite)
{
    [Theory, OnSqlite, OnAzurite]
    public async Task Grain_state_is_fenced_by_its_etag_and_clearing_deletes_it(StoreKind kind)
    {
        var stores = await OpenAsync(kind);
        using var host = await StartSiloAsync(kind);
        var storage = host.Services.GetRequiredKeyedService<IGrainStorage>(ProviderConstants.DEFAULT_STORAGE_PROVIDER_NAME);
        var id = GrainId.Create("counter", "acme/a");
        var (first, second) = (new GrainState<CounterState>(new() { Total = 1 }), new GrainState<CounterState>(new()));

        await storage.WriteStateAsync("counter", id, first);
        await Assert.ThrowsAnyAsync<InconsistentStateException>(() => storage.WriteStateAsync("counter", id, second));
        await storage.ReadStateAsync("counter", id, second);
        Assert.Equal((1, true), (second.State!.Total, second.RecordExists));
        await storage.WriteStateAsync("counter", id, second);
        await Assert.ThrowsAnyAsync<InconsistentStateException>(() => storage.WriteStateAsync("counter", id, first));
        await Assert.ThrowsAnyAsync<InconsistentStateException>(() => storage.ClearStateAsync("counter", id, first));
        Assert.Equal(["counter-counter/acme/a.json"], await stores.States.ListAsync(default));

        await storage.ClearStateAsync("counter", id, second);
        await storage.ReadStateAsync("counter", id, first);
        Assert.Equal((0, false), (first.State!.Total, first.RecordExists));
        Assert.Empty(await stores.States.ListAsync(default));
        await host.StopAsync();
    }

    [Theory, OnSqlite, OnAzurite]
    public async Task Reminders_are_found_by_grain_and_by_range_and_removed_by_etag(StoreKind kind)
    {
        var table = (await OpenAsync(kind)).Reminders;
        var grains = Enumerable.Range(0, 4).Select(i => GrainId.Create("learner", $"acme/{i}"))
            .OrderBy(id => id.GetUniformHashCode()).ToList();
        var hashes = grains.ConvertAll(id => id.GetUniformHashCode());
        var start = new DateTime(2030, 1, 2, 3, 4, 5, DateTimeKind.Utc);
        var etags = await Task.WhenAll(grains.Select(id =>
            table.UpsertRow(new() { GrainId = id, ReminderName = "tick", StartAt = start, Period = TimeSpan.FromMinutes(2) })));

        var found = Assert.Single((await table.ReadRows(grains[0])).Reminders);
        Assert.Equal((start, TimeSpan.FromMinutes(2), etags[0]), (found.StartAt, found.Period, found.ETag));
        Assert.Equal([grains[1], grains[2]], await InRangeAsync(hashes[0], hashes[2]));
        Assert.Equal([grains[0], grains[3]], await InRangeAsync(hashes[2], hashes[0]));
        Assert.Equal(grains, await InRangeAsync(0, 0));

        await table.UpsertRow(found);
        Assert.False(await table.RemoveRow(grains[0], "tick", etags[0]!));
        Assert.True(await table.RemoveRow(grains[1], "tick", etags[1]!));
        Assert.Null(await table.ReadRow(grains[1], "tick"));

        async Task<IEnumerable<GrainId>> InRangeAsync(uint begin, uint end) =>
            (await table.ReadRows(begin, end)).Reminders.Select(entry => entry.GrainId).OrderBy(id => id.GetUniformHashCode());
    }
}
