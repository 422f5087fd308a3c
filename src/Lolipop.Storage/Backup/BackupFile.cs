using Lolipop.Storage.AzureStorage;
using Lolipop.Storage.Sqlite;
using Microsoft.Data.Sqlite;
using SQLitePCL;

namespace Lolipop.Storage.Backup;

/// <summary>A whole deployment in one file, which is a SQLite database in the format of a data folder's.</summary>
internal sealed class BackupFile(string path)
{
    /// <summary>What to do about a damaged deployment.</summary>
    public const string WayBack = "Restore an earlier backup, or delete what is damaged. See \"Damage\" in docs/operations.md.";

    private const string NoBackup =
        $"No backup was made. With --skip-damaged, one is made of all but the damaged learners and jobs. {WayBack}";

    /// <summary>Hears of each damaged learner or job, which a backup then leaves out. Without it, damage is refused.</summary>
    public Action<string>? Skipping { get; init; }

    /// <summary>The files beside this one that other backups haven't finished, or never will.</summary>
    public string[] Unfinished => DraftFile.Beside(path);

    /// <summary>Takes a consistent copy of a data folder, whether or not its server is running, and checks it.</summary>
    public async Task SaveFolderAsync(string folder, CancellationToken cancellation)
    {
        var database = DataFolder.RequireDatabaseIn(folder);
        if (Skipping is not null)
        {
            using var source = SqliteDatabase.OpenToRead(database);
            await SaveRecordsAsync(Stores.Of(source), $"'{folder}'", cancellation);
            return;
        }

        await CreateWholeAsync(path, async draft =>
        {
            var verifier = new StoreVerifier(cancellation);
            try
            {
                await CopyDatabaseAsync(database, draft, cancellation);
                await verifier.CheckFileAsync(draft);
            }
            catch (StorageDamagedException)
            {
                // Reading the original says whose data it is.
                await verifier.CheckFileAsync(database);
                verifier.RequireSound($"'{folder}'", NoBackup);
                throw;
            }

            verifier.RequireSound($"'{folder}'", NoBackup);
        });
    }

    /// <summary>Copies a cluster, whether or not it is running.</summary>
    public async Task SaveClusterAsync(AzureDeployment deployment, CancellationToken cancellation)
    {
        await deployment.CheckAsync(cancellation);
        await SaveRecordsAsync(await Stores.OfAsync(deployment, cancellation), $"Cluster '{deployment.Name}'", cancellation);
    }

    /// <summary>Refuses a backup that is damaged or unfinished, and returns how many records it has.</summary>
    public async Task<long> CheckAsync(CancellationToken cancellation)
    {
        // Half of a cluster's backup is a sound database.
        if (DraftFile.Is(path))
        {
            throw new SetupException($"'{path}' is a backup that never finished, so it may lack data. Use another.");
        }

        var verifier = new StoreVerifier(cancellation);
        await verifier.CheckFileAsync(path);
        verifier.RequireSound($"The backup '{path}'", "Use another.");
        return verifier.Records;
    }

    public async Task RestoreFolderAsync(string folder, CancellationToken cancellation)
    {
        await CheckAsync(cancellation);
        using var folderLock = DataFolder.Lock(folder);
        var database = DataFolder.DatabaseIn(folder);

        // A log left by an earlier database would be replayed into the restored one.
        if (File.Exists(database) || File.Exists(database + "-wal"))
        {
            throw new SetupException($"The data folder '{folder}' already has a database. Restore into a new folder.");
        }

        // The lock shows that no other restore is running.
        Array.ForEach(DraftFile.Of(database), DraftFile.Delete);
        await CreateWholeAsync(database, draft => CopyDatabaseAsync(path, draft, cancellation));
    }

    /// <summary>
    /// Fills a cluster that has no data. Until it has finished no silo will start there, and it can be run again.
    /// </summary>
    public async Task RestoreClusterAsync(AzureDeployment deployment, TimeProvider time, CancellationToken cancellation)
    {
        await CheckAsync(cancellation);
        using var database = SqliteDatabase.OpenToRead(path);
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

        await new StoreCopier(Stores.Of(database), target, cancellation).CopyAsync();
        await deployment.SetRestoringAsync(false, cancellation);
    }

    /// <summary>Copies one record after another, and checks each as it is read.</summary>
    private Task SaveRecordsAsync(Stores source, string place, CancellationToken cancellation) =>
        CreateWholeAsync(path, async draft =>
        {
            try
            {
                using var database = SqliteDatabase.CreateFile(draft);
                await new StoreCopier(source, Stores.Of(database), cancellation) { Skipping = Skipping }.CopyAsync();
            }
            catch (StorageDamagedException damage)
            {
                var advice = Skipping is null ? NoBackup : $"No backup was made, since this is no one learner's. {WayBack}";
                throw StoreVerifier.Refusal(place, [damage.Message], advice);
            }

            // Otherwise reading the backup would need a log file beside it.
            using var session = new SqliteSession(draft, SqliteOpenMode.ReadWrite);
            session.Execute("PRAGMA journal_mode = DELETE");
        });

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
        await database.ReadAsync(from, db => db.Execute("VACUUM INTO ?1", to), cancellation);
    }

    /// <summary>Makes a file, for its owner only, that appears under its name once it is whole and on disk.</summary>
    private static async Task CreateWholeAsync(string file, Func<string, Task> write)
    {
        if (Path.Exists(file))
        {
            throw new SetupException($"'{file}' exists, and a backup never replaces a file. Name another.");
        }

        var draft = DraftFile.For(file);
        if (!Directory.Exists(Path.GetDirectoryName(draft)))
        {
            throw new SetupException($"The folder of '{file}' doesn't exist. Create it, or name another.");
        }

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
        catch (Exception error) when (SqliteErrors.FindWriteFailure(error) is { } failure)
        {
            var cause = failure.SqliteErrorCode == raw.SQLITE_FULL ? "is full" : "is failing, or is full to this user";
            throw new SetupException(
                $"'{file}' couldn't be written, because its disk {cause}. Nothing was kept. Make room, or use another disk.",
                error);
        }
        finally
        {
            DraftFile.Delete(draft);
        }
    }
}
