using System.Collections.Concurrent;
using System.CommandLine;
using Lolipop.Cli.Shell;
using Lolipop.Storage.Backup;
using Lolipop.Storage.Sqlite;

namespace Lolipop.Cli.Operations;

/// <summary><c>lolipop backup</c>, <c>restore</c> and <c>verify</c>.</summary>
internal static class BackupCommands
{
    public static Command Backup(Terminal terminal)
    {
        var file = FileArgument();
        var skipDamaged = new Option<bool>("--skip-damaged")
        {
            Description = "Leave out and name each damaged learner or job. Otherwise damage stops the backup.",
        };
        const string about = "Copy a whole deployment into one file, and check it. The server or cluster may be running.";
        var command = new Command("backup", about) { file, skipDamaged };
        var storage = new StorageOptions(command, terminal);
        return command.Does(async (parsed, cancellation) =>
        {
            var (path, skipped) = (parsed.GetRequiredValue(file), new ConcurrentQueue<string>());
            var backup = new BackupFile(path) { Skipping = parsed.GetValue(skipDamaged) ? skipped.Enqueue : null };
            foreach (var draft in backup.Unfinished)
            {
                terminal.Note($"A backup was killed or is still running. If none is running, delete '{draft}*'.");
            }

            await (storage.Cluster(parsed) is { } cluster
                ? backup.SaveClusterAsync(cluster, cancellation)
                : backup.SaveFolderAsync(storage.Folder(parsed), cancellation));
            foreach (var owner in skipped.Order(StringComparer.Ordinal))
            {
                terminal.Note($"The {owner} is damaged, and was left out. Keep the last backup that has it.");
            }

            terminal.WriteLine($"Saved {PlaceOf(storage, parsed)} to {path}.");
        });
    }

    public static Command Restore(Terminal terminal)
    {
        var file = FileArgument();
        var command = new Command("restore", "Fill a new data folder or a new cluster from a backup of either.") { file };
        var storage = new StorageOptions(command, terminal);
        return command.Does(async (parsed, cancellation) =>
        {
            var path = parsed.GetRequiredValue(file);
            await (storage.Cluster(parsed) is { } cluster
                ? new BackupFile(path).RestoreClusterAsync(cluster, TimeProvider.System, cancellation)
                : new BackupFile(path).RestoreFolderAsync(storage.Folder(parsed), cancellation));
            terminal.WriteLine($"Restored {path} into {PlaceOf(storage, parsed)}.");
        });
    }

    public static Command Verify(Terminal terminal)
    {
        var file = new Argument<string?>("FILE")
        {
            Description = "A backup. Without one, the deployment is checked.",
            Arity = ArgumentArity.ZeroOrOne,
        };
        var command = new Command("verify", "Check a deployment or a backup for damage. It may be running.") { file };
        var storage = new StorageOptions(command, terminal);
        return command.Does(async (parsed, cancellation) =>
        {
            var records = parsed.GetValue(file) is { } backup
                ? await new BackupFile(backup).CheckAsync(cancellation)
                : await CheckDeploymentAsync(storage, parsed, cancellation);
            terminal.WriteLine($"Read {records:N0} records, and found no damage.");
        });
    }

    private static async Task<long> CheckDeploymentAsync(
        StorageOptions storage, ParseResult parsed, CancellationToken cancellation)
    {
        var verifier = new StoreVerifier(cancellation);
        if (storage.Cluster(parsed) is { } cluster)
        {
            await cluster.CheckAsync(cancellation);
            await verifier.CheckAsync(await Stores.OfAsync(cluster, cancellation));
            verifier.RequireSound($"Cluster '{storage.ClusterId(parsed)}'", BackupFile.WayBack);
        }
        else
        {
            await verifier.CheckFileAsync(DataFolder.RequireDatabaseIn(storage.Folder(parsed)));
            verifier.RequireSound($"'{storage.Folder(parsed)}'", BackupFile.WayBack);
        }

        return verifier.Records;
    }

    private static Argument<string> FileArgument() => new("FILE") { Description = "The backup." };

    private static string PlaceOf(StorageOptions storage, ParseResult parsed) =>
        storage.Cluster(parsed) is null ? storage.Folder(parsed) : $"cluster '{storage.ClusterId(parsed)}'";
}
