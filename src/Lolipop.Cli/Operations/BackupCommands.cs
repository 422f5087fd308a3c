using System.CommandLine;
using Lolipop.Cli.Shell;
using Lolipop.Storage.AzureStorage;
using Lolipop.Storage.Backup;
using Lolipop.Storage.Sqlite;

namespace Lolipop.Cli.Operations;

/// <summary><c>lolipop backup</c>, <c>restore</c> and <c>verify</c>.</summary>
internal static class BackupCommands
{
    public static Command Backup(Terminal terminal) => Create(
        new("backup", "Copy a whole deployment into one file, and check it. The server or cluster may be running."),
        terminal,
        (file, folder, cluster, cancellation) =>
        {
            foreach (var draft in file.Unfinished)
            {
                terminal.Note($"A backup was killed or is still running. If none is running, delete '{draft}*'.");
            }

            return cluster is null ? file.SaveFolderAsync(folder, cancellation) : file.SaveClusterAsync(cluster, cancellation);
        },
        (file, place) => $"Saved {place} to {file}.");

    public static Command Restore(Terminal terminal) => Create(
        new("restore", "Fill a new data folder or a new cluster from a backup of either."),
        terminal,
        (file, folder, cluster, cancellation) =>
            cluster is null
                ? file.RestoreFolderAsync(folder, cancellation)
                : file.RestoreClusterAsync(cluster, TimeProvider.System, cancellation),
        (file, place) => $"Restored {file} into {place}.");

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

    private static Command Create(
        Command command,
        Terminal terminal,
        Func<BackupFile, string, AzureDeployment?, CancellationToken, Task> copy,
        Func<string, string, string> done)
    {
        var file = new Argument<string>("FILE") { Description = "The backup." };
        command.Add(file);
        var storage = new StorageOptions(command, terminal);
        command.SetAction(async (parsed, cancellation) =>
        {
            var path = parsed.GetRequiredValue(file);
            var folder = storage.Folder(parsed);
            var cluster = storage.Cluster(parsed);
            await copy(new BackupFile(path), folder, cluster, cancellation);
            terminal.WriteLine(done(path, cluster is null ? folder : $"cluster '{storage.ClusterId(parsed)}'"));
        });
        return command;
    }
}
