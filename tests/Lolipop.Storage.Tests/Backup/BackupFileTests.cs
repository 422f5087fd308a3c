using Lolipop.Storage.Backup;
using Lolipop.Storage.Sqlite;
using Lolipop.Testing.Processes;
using Lolipop.Testing.Tools;
using Microsoft.Extensions.DependencyInjection;

namespace Lolipop.Storage.Tests.Backup;

public sealed class BackupFileTests(Azurite azurite) : Backends(azurite)
{
    private string BackupPath => Scratch.PathTo("it's a.backup");

    private BackupFile Backup => new(BackupPath);

    [FactNeeding(Need.NpmTools)]
    public async Task A_deployment_moves_to_Azure_and_back_with_its_positions_state_and_reminders()
    {
        var original = await OpenAsync(StoreKind.Sqlite);
        var written = await original.Journals.FillAsync("acme/j", 0, 10, 20, 30);
        await original.Journals.TrimAsync("acme/j", written[1].Position);
        await original.Blobs.WriteAsync("acme/model.1", new byte[] { 1, 2 });
        Assert.Equal((false, 5), await AddAsync(StoreKind.Sqlite, 5));

        await Backup.SaveFolderAsync(Folder, default);
        await Backup.RestoreClusterAsync(Deployment, TimeProvider.System, default);

        Assert.Equal((true, 6), await AddAsync(StoreKind.Azure, 1));
        written.AddRange(await (await OpenAsync(StoreKind.Azure)).Journals.FillAsync("acme/j", written[^1].End, 40));

        var back = new BackupFile(Scratch.PathTo("back"));
        await back.SaveClusterAsync(Deployment, default);
        await back.RestoreFolderAsync(Scratch.PathTo("restored"), default);

        using var database = SqliteDatabase.OpenFolder(Scratch.PathTo("restored"));
        var restored = Stores.Of(database);
        Assert.Equal(written[1..], await restored.Journals.DigestAsync("acme/j", 0));
        Assert.Equal([1, 2], (await restored.Blobs.ReadAsync("acme/model.1"))!);
        Assert.Equal(await original.States.ListAsync(default), await restored.States.ListAsync(default));
        Assert.Single(await restored.ReadRemindersAsync(default));
        Assert.Equal([Scratch.PathTo("back"), BackupPath], Directory.GetFiles(Scratch.Path).Order(StringComparer.Ordinal));
    }

    [FactNeeding(Need.NpmTools)]
    public async Task A_cluster_with_data_is_left_alone_but_an_unfinished_restore_is_replaced()
    {
        await (await OpenAsync(StoreKind.Sqlite)).Blobs.WriteAsync("new", new byte[1]);
        var cluster = (await OpenAsync(StoreKind.Azure)).Blobs;
        await cluster.WriteAsync("old", new byte[1]);
        await Backup.SaveFolderAsync(Folder, default);

        await RefusedAsync("already has data", () => Backup.RestoreClusterAsync(Deployment, TimeProvider.System, default));
        Assert.Equal(["old"], await cluster.ListAsync("").ToArrayAsync());

        await Deployment.SetRestoringAsync(true, default);
        await RefusedAsync("hasn't finished", () => Deployment.CheckAsync(default));
        await Backup.RestoreClusterAsync(Deployment, TimeProvider.System, default);
        await Deployment.CheckAsync(default);
        Assert.Equal(["new"], await cluster.ListAsync("").ToArrayAsync());
    }

    [FactNeeding(Need.NpmTools)]
    public Task A_mistyped_cluster_id_gives_no_empty_backup() =>
        RefusedAsync("has no cluster", () => Backup.SaveClusterAsync(Deployment, default));

    [Fact]
    public async Task Nothing_is_ever_overwritten()
    {
        await RefusedAsync("not a Lolipop data folder", () => Backup.SaveFolderAsync(Folder, default));
        await OpenAsync(StoreKind.Sqlite);
        await Backup.SaveFolderAsync(Folder, default);

        await RefusedAsync("never replaces", () => Backup.SaveFolderAsync(Folder, default));
        await RefusedAsync("in use", () => Backup.RestoreFolderAsync(Folder, default));
        Database.Dispose();
        await RefusedAsync("already has a database", () => Backup.RestoreFolderAsync(Folder, default));
    }

    [Theory]
    [InlineData(0)]
    [InlineData(50)]
    [InlineData(60_000)]
    public async Task A_backup_that_was_cut_short_is_refused_before_anything_is_written(int length)
    {
        await (await OpenAsync(StoreKind.Sqlite)).Journals.FillAsync("acme/j", 0, 100_000);
        await Backup.SaveFolderAsync(Folder, default);
        await File.WriteAllBytesAsync(BackupPath, (await File.ReadAllBytesAsync(BackupPath))[..length]);

        await RefusedAsync(BackupPath, () => Backup.RestoreFolderAsync(Scratch.PathTo("restored"), default));
        Assert.False(Directory.Exists(Scratch.PathTo("restored")));
    }

    [Fact]
    public async Task What_a_killed_backup_left_is_named_and_never_restored()
    {
        await OpenAsync(StoreKind.Sqlite);
        await Backup.SaveFolderAsync(Folder, default);
        var left = DraftFile.For(Scratch.PathTo("yesterday"));
        File.Copy(BackupPath, left);
        File.Copy(BackupPath, Scratch.PathTo("notes.partial"));

        Assert.Equal([left], Backup.Unfinished);
        await RefusedAsync("never finished", () => new BackupFile(left).RestoreFolderAsync(Scratch.PathTo("restored"), default));
    }

    [Fact]
    public async Task No_server_starts_where_a_restore_was_killed_until_it_is_run_again()
    {
        await OpenAsync(StoreKind.Sqlite);
        await Backup.SaveFolderAsync(Folder, default);
        var restored = Directory.CreateDirectory(Scratch.PathTo("restored")).FullName;
        var left = DraftFile.For(DataFolder.DatabaseIn(restored));
        await File.WriteAllBytesAsync(left, [1]);

        Assert.Contains("cut short", Assert.Throws<SetupException>(() => SqliteDatabase.OpenFolder(restored)).Message);
        await Backup.RestoreFolderAsync(restored, default);

        Assert.False(File.Exists(left));
        SqliteDatabase.OpenFolder(restored).Dispose();
    }

    private static async Task RefusedAsync(string message, Func<Task> action) =>
        Assert.Contains(message, (await Assert.ThrowsAsync<SetupException>(action)).Message);

    private async Task<(bool HadReminder, int Total)> AddAsync(StoreKind kind, int amount)
    {
        using var host = await StartSiloAsync(kind);
        var counter = host.Services.GetRequiredService<IGrainFactory>().GetGrain<ICounterGrain>("acme/a.b|c");
        var result = (await counter.HasReminderAsync(), await counter.AddAsync(amount));
        await host.StopAsync();
        return result;
    }
}
