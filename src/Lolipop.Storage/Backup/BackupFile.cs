using Lolipop.Storage.AzureStorage;
using Lolipop.Storage.Sqlite;
using Microsoft.Data.Sqlite;

namespace Lolipop.Storage.Backup;

/// <summary>A whole deployment in one file, which is a SQLite database in the format of a data folder's.</summary>
internal sealed class BackupFile(string path)
{
    /// <summary>Takes a consistent copy of a data folder, whether or not its server is running.</summary>
    public Task SaveFolderAsync(string folder, CancellationToken cancellation) => File.Exists(DataFolder.DatabaseIn(folder))
        ? CreateWholeAsync(path, draft => CopyDatabaseAsync(DataFolder.DatabaseIn(folder), draft, cancellation))
        : throw new SetupException($"'{folder}' is not a Lolipop data folder. Name the server's folder with --data.");

    /// <summary>Copies a stopped cluster. Azure has no snapshot across blobs, so a running one would give a torn copy.</summary>
    public async Task SaveClusterAsync(AzureDeployment deployment, TimeProvider time, CancellationToken cancellation)
    {
        await deployment.CheckAsync(cancellation);
        await CreateWholeAsync(path, async draft =>
        {
            await RequireStoppedAsync(deployment, time, cancellation);
            using (var database = SqliteDatabase.OpenFile(draft))
            {
                await (await Stores.OfAsync(deployment, cancellation)).CopyToAsync(Stores.Of(database), cancellation);
            }

            await RequireStoppedAsync(deployment, time, cancellation);

            // Otherwise reading the backup would need a log file beside it.
            using var session = new SqliteSession(draft, SqliteOpenMode.ReadWrite);
            session.Execute("PRAGMA journal_mode = DELETE");
        });
    }

    public async Task RestoreFolderAsync(string folder, CancellationToken cancellation)
    {
        (await OpenAsync(cancellation)).Dispose();
        using var folderLock = DataFolder.Lock(folder);
        var database = DataFolder.DatabaseIn(folder);

        // A log left by an earlier database would be replayed into the restored one.
        if (File.Exists(database) || File.Exists(database + "-wal"))
        {
            throw new SetupException($"The data folder '{folder}' already has a database. Restore into a new folder.");
        }

        await CreateWholeAsync(database, draft => CopyDatabaseAsync(path, draft, cancellation));
    }

    /// <summary>
    /// Fills a cluster that has no data. Until it has finished no silo will start there, and it can be run again.
    /// </summary>
    public async Task RestoreClusterAsync(AzureDeployment deployment, TimeProvider time, CancellationToken cancellation)
    {
        using var database = await OpenAsync(cancellation);
        await deployment.CreateAsync(cancellation);
        await RequireStoppedAsync(deployment, time, cancellation);
        var target = await Stores.OfAsync(deployment, cancellation);
        if (!await deployment.IsRestoringAsync(cancellation) && !await target.IsEmptyAsync(cancellation))
        {
            throw new SetupException($"Cluster '{deployment.Name}' already has data. Restore under a new --cluster-id.");
        }

        await deployment.SetRestoringAsync(true, cancellation);
        await deployment.Data.DeleteAllAsync("", cancellation);
        await deployment.GrainStates.DeleteAllAsync("", cancellation);
        foreach (var reminder in await target.ReadRemindersAsync(cancellation))
        {
            await target.Reminders.RemoveRow(reminder.GrainId, reminder.ReminderName, reminder.ETag!, cancellation);
        }

        await Stores.Of(database).CopyToAsync(target, cancellation);
        await deployment.SetRestoringAsync(false, cancellation);
    }

    private static async Task RequireStoppedAsync(AzureDeployment deployment, TimeProvider time, CancellationToken cancellation)
    {
        if (await deployment.CountLiveSilosAsync(time, cancellation) is > 0 and var silos)
        {
            throw new SetupException(
                $"Cluster '{deployment.Name}' has running silos ({silos}). Stop them. A killed one counts for 20 s.");
        }
    }

    private static async Task CopyDatabaseAsync(string from, string to, CancellationToken cancellation)
    {
        using var database = SqliteDatabase.OpenToRead(from);
        await database.ReadAsync(db => db.Execute("VACUUM INTO ?1", to), cancellation);
    }

    /// <summary>Makes a file, for its owner only, that appears under its name once it is whole and on disk.</summary>
    private static async Task CreateWholeAsync(string file, Func<string, Task> write)
    {
        if (Path.Exists(file))
        {
            throw new SetupException($"'{file}' exists, and a backup never replaces a file. Name another.");
        }

        var draft = Path.GetFullPath($"{file}.{Guid.NewGuid():N}.partial");
        await DataFolder.CreatePrivateFile(draft).DisposeAsync();
        try
        {
            await write(draft);
            await using (var written = File.OpenWrite(draft))
            {
                written.Flush(flushToDisk: true);
            }

            File.Move(draft, file);
        }
        finally
        {
            File.Delete(draft);
        }
    }

    private async Task<SqliteDatabase> OpenAsync(CancellationToken cancellation)
    {
        var database = File.Exists(path)
            ? SqliteDatabase.OpenToRead(path)
            : throw new SetupException($"There is no file '{path}'.");
        try
        {
            return await database.ReadAsync(db => db.Scalar("PRAGMA integrity_check(1)"), cancellation) is "ok"
                ? database
                : throw new StorageUnavailableException("It fails SQLite's integrity check.");
        }
        catch (StorageUnavailableException error)
        {
            database.Dispose();
            throw new SetupException($"The backup '{path}' is damaged. {error.Message}", error);
        }
    }
}
