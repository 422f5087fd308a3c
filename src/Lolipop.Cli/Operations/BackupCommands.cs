using System.CommandLine;
using Lolipop.Cli.Shell;
using Lolipop.Storage.AzureStorage;
using Lolipop.Storage.Backup;

namespace Lolipop.Cli.Operations;

/// <summary><c>lolipop backup</c> and <c>lolipop restore</c>.</summary>
internal static class BackupCommands
{
    public static Command Backup(Terminal terminal) => Create(
        new("backup", "Copy a whole deployment into one file. An embedded server may be running, and a cluster must be stopped."),
        terminal,
        (file, folder, cluster, cancellation) =>
            cluster is null
                ? file.SaveFolderAsync(folder, cancellation)
                : file.SaveClusterAsync(cluster, TimeProvider.System, cancellation),
        (file, place) => $"Saved {place} to {file}.");

    public static Command Restore(Terminal terminal) => Create(
        new("restore", "Fill a new data folder or a new cluster from a backup of either."),
        terminal,
        (file, folder, cluster, cancellation) =>
            cluster is null
                ? file.RestoreFolderAsync(folder, cancellation)
                : file.RestoreClusterAsync(cluster, TimeProvider.System, cancellation),
        (file, place) => $"Restored {file} into {place}.");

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
