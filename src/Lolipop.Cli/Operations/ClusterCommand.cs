using System.CommandLine;
using System.Diagnostics;
using System.Net;
using Lolipop.Cli.Shell;
using Lolipop.Storage.AzureStorage;
using Lolipop.Storage.Sqlite;

namespace Lolipop.Cli.Operations;

/// <summary><c>lolipop cluster</c>.</summary>
internal static class ClusterCommand
{
    private const int MostSilos = 8;

    public static Command Create(Terminal terminal)
    {
        var silos = CommonOptions.Count("--silos", "How many silos to start.", 3, MostSilos);
        var port = CommonOptions.Count(
            "--port", "The first silo's HTTP port. The others follow it.", 5080, IPEndPoint.MaxPort - MostSilos);
        var data = new Option<DirectoryInfo>("--data")
        {
            Description = "Where Azurite and its data are kept.",
            HelpName = "DIR",
            DefaultValueFactory = _ => new("lolipop-cluster"),
        };
        var azurite = new Option<DirectoryInfo>("--azurite")
        {
            Description = "The folder of an installed azurite package, to use instead of fetching one.",
            HelpName = "DIR",
        };

        var command = new Command("cluster", "Try a cluster on this machine: Azurite from npm and a few silos, on loopback.")
        {
            silos, port, data, azurite.AcceptExistingOnly(),
        };
        command.SetAction((parsed, cancellation) => RunAsync(
            terminal,
            parsed.GetRequiredValue(data).FullName,
            parsed.GetValue(azurite)?.FullName,
            Enumerable.Range(parsed.GetValue(port), parsed.GetValue(silos)).Select(each => $"http://127.0.0.1:{each}"),
            cancellation));
        return command;
    }

    private static async Task RunAsync(
        Terminal terminal, string folder, string? installed, IEnumerable<string> urls, CancellationToken cancellation)
    {
        using var folderLock = DataFolder.Lock(folder);
        var adminKey = AdminKey.For(terminal, folder);
        var emulator = new LocalAzurite(folder, terminal);
        await using var azurite = await emulator.StartAsync(installed, cancellation);
        await azurite.WaitUntilReadyAsync(cancellation);

        var silos =
            urls.Select((url, i) => (Url: url, Process: StartSilo($"silo {i + 1}", url, adminKey, emulator, terminal))).ToList();
        try
        {
            await Task.WhenAll(silos.Select(silo => silo.Process.WaitUntilReadyAsync(cancellation)));
            silos.ForEach(silo => terminal.WriteLine($"{silo.Url} is process {silo.Process.Id}"));
            terminal.WriteLine($"{AzureAccount.Setting}='{emulator.ConnectionString}' reaches its storage while it runs.");
            terminal.WriteLine("The cluster is ready. Any silo serves any request, so try killing one. Ctrl+C stops them all.");
            await Task.WhenAny(
                azurite.Exited,
                Task.WhenAll(silos.Select(silo => silo.Process.Exited)),
                Task.Delay(Timeout.Infinite, cancellation));
            if (!cancellation.IsCancellationRequested)
            {
                throw new CommandException(azurite.Exited.IsCompleted ? "Azurite has stopped." : "Every silo has stopped.");
            }
        }
        finally
        {
            await Task.WhenAll(silos.Select(silo => silo.Process.DisposeAsync().AsTask()));
        }
    }

    private static SupervisedProcess StartSilo(string name, string url, string adminKey, LocalAzurite storage, Terminal terminal)
    {
        var host = Environment.ProcessPath!;
        string[] tool = Path.GetFileNameWithoutExtension(host) == "dotnet" ? [typeof(ClusterCommand).Assembly.Location] : [];
        string[] cluster = ["--storage=azure", "--cluster-id=local", $"--silo-port={LocalAzurite.FreePort()}"];
        var start = new ProcessStartInfo(host, [.. tool, "serve", $"--urls={url}", .. cluster]);
        start.Environment[AdminKey.Variable] = adminKey;
        start.Environment[AzureAccount.Setting] = storage.ConnectionString;
        return new SupervisedProcess(name, start, "is listening on", terminal);
    }
}
