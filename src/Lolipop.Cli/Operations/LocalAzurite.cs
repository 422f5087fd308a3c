using System.ComponentModel;
using System.Diagnostics;
using System.Net;
using System.Net.Sockets;
using System.Security.Cryptography;
using Lolipop.Cli.Shell;

namespace Lolipop.Cli.Operations;

/// <summary>The Azure Storage emulator of a local cluster, on free loopback ports and with an account key of its own.</summary>
internal sealed class LocalAzurite(string folder, Terminal terminal)
{
    private const string Package = "azurite@3.37.0";
    private const string Account = "lolipop";

    /// <summary>Ctrl+C reaches the terminal's every process, but Azurite must outlive the silos for them to leave.</summary>
    private const string RunThroughCtrlC = """
        if (process.platform !== "win32") {
          process.on("SIGINT", () => {});
          process.on("newListener", (name, listener) => name === "SIGINT" && setImmediate(() => process.off(name, listener)));
        }
        require(process.argv[1]);
        """;

    private readonly string _key = Convert.ToBase64String(RandomNumberGenerator.GetBytes(32));
    private readonly int _blobPort = FreePort();
    private readonly int _tablePort = FreePort();

    public string ConnectionString => $"DefaultEndpointsProtocol=http;AccountName={Account};AccountKey={_key};"
        + $"BlobEndpoint=http://127.0.0.1:{_blobPort}/{Account};TableEndpoint=http://127.0.0.1:{_tablePort}/{Account}";

    public static int FreePort()
    {
        using var socket = new Socket(AddressFamily.InterNetwork, SocketType.Stream, ProtocolType.Tcp);
        socket.Bind(new IPEndPoint(IPAddress.Loopback, 0));
        return ((IPEndPoint)socket.LocalEndPoint!).Port;
    }

    /// <summary>
    /// Starts the package in <paramref name="installed"/>, or else one that npm first installs in the data folder.
    /// </summary>
    public async Task<SupervisedProcess> StartAsync(string? installed, CancellationToken cancellation)
    {
        try
        {
            var start = new ProcessStartInfo(
                "node",
                [
                    "--eval", RunThroughCtrlC, Script(installed ?? await InstallAsync(cancellation)),
                    "--location", Path.Combine(folder, "azurite"), "--silent", "--skipApiVersionCheck", "--disableTelemetry",
                    "--blobPort", $"{_blobPort}", "--tablePort", $"{_tablePort}", "--queuePort", $"{FreePort()}",
                ]);
            start.Environment["AZURITE_ACCOUNTS"] = $"{Account}:{_key}";
            return new SupervisedProcess("azurite", start, "Table service is successfully", terminal);
        }
        catch (Win32Exception)
        {
            throw new CommandException("A local cluster runs Azurite, which needs node and npm on the PATH. Install Node.js.");
        }
    }

    private static string Script(string package) => Path.Combine(package, "dist", "src", "azurite.js");

    private async Task<string> InstallAsync(CancellationToken cancellation)
    {
        var prefix = Path.Combine(folder, "npm");

        // npm writes this file last.
        if (!File.Exists(Path.Combine(prefix, "package-lock.json")))
        {
            terminal.Note($"Installing {Package} from npm in {prefix}");
            var start = new ProcessStartInfo(
                OperatingSystem.IsWindows() ? "npm.cmd" : "npm",
                ["install", Package, "--prefix", prefix, "--ignore-scripts", "--no-audit", "--no-fund", "--loglevel=error"]);
            await using var npm = new SupervisedProcess("npm", start, " packages in ", terminal);
            await npm.Exited.WaitAsync(cancellation);
        }

        var package = Path.Combine(prefix, "node_modules", "azurite");
        return File.Exists(Script(package))
            ? package
            : throw new CommandException($"npm couldn't install {Package}. Its lines above say why.");
    }
}
