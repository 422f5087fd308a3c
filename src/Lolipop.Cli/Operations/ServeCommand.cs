using System.CommandLine;
using System.Net;
using Lolipop.Cli.Shell;
using Lolipop.Silo.Hosting;
using Lolipop.Storage.AzureStorage;
using Microsoft.Extensions.Logging;

namespace Lolipop.Cli.Operations;

/// <summary><c>lolipop serve</c>.</summary>
internal sealed class ServeCommand
{
    private readonly Command _command = new("serve", "Run a server: alone on a data folder, or as one silo of a cluster.");
    private readonly Terminal _terminal;
    private readonly StorageOptions _storage;

    private readonly Option<string> _urls = new("--urls")
    {
        Description = "Where to listen. Join several with ';'. Port 0 takes a free one.",
        HelpName = "URL",
        DefaultValueFactory = _ => LolipopServerOptions.DefaultUrls,
    };

    private readonly Option<int> _siloPort =
        CommonOptions.Count(
            "--silo-port", "The port on which silos reach this one.", LolipopClusterOptions.DefaultSiloPort, IPEndPoint.MaxPort);

    private readonly Option<string> _siloAddress = new("--silo-address")
    {
        Description = "The IP address at which silos reach this one.",
        HelpName = "IP",
        DefaultValueFactory = _ => IPAddress.Loopback.ToString(),
    };

    private readonly Option<byte> _drainSeconds = new("--drain-seconds")
    {
        Description = "After SIGTERM, go on serving this long with /readyz failing, so that load balancers can turn away.",
        HelpName = "N",
    };

    private readonly Option<long?> _scratchLimit =
        ByteSize.Option("--scratch-limit", "The most temporary space for imports, exports and evaluations, such as 8Gi.");

    private readonly Option<string> _certificate = new("--certificate")
    {
        Description = "For https URLs: a PEM file with the certificate, its chain and, unless given apart, its key.",
        HelpName = "FILE",
    };

    private readonly Option<string> _certificateKey =
        new("--certificate-key") { Description = "A PEM file with the key.", HelpName = "FILE" };

    private readonly Option<LogLevel> _logLevel = new("--log-level")
    {
        Description = "The least severe messages to print.",
        DefaultValueFactory = _ => LogLevel.Warning,
    };

    private readonly Option<bool> _jsonLogs = new("--json-logs") { Description = "Print each message as a line of JSON." };

    private ServeCommand(Terminal terminal)
    {
        _terminal = terminal;
        _command.Add(_urls);
        _storage = new StorageOptions(_command, terminal);
        _command.Add(_storage.ClusterOnly(_siloPort));
        _command.Add(_storage.ClusterOnly(_siloAddress));
        _command.Add(_drainSeconds);
        _command.Add(_scratchLimit);
        _command.Add(_certificate);
        _command.Add(_certificateKey);
        _command.Add(_logLevel);
        _command.Add(_jsonLogs);
        _command.SetAction(RunAsync);
    }

    public static Command Create(Terminal terminal) => new ServeCommand(terminal)._command;

    private async Task RunAsync(ParseResult parsed, CancellationToken cancellation)
    {
        var options = ReadOptions(parsed);
        await using var server = await LolipopServer.StartAsync(options, cancellation);
        var place = options.Cluster is { } cluster
            ? $"as a silo of cluster '{cluster.ClusterId}'"
            : $"with its data in {options.DataFolder}";
        _terminal.WriteLine($"Lolipop is listening on {string.Join(" and ", server.Urls)} {place}");
        await server.WaitForShutdownAsync(cancellation);
    }

    private LolipopServerOptions ReadOptions(ParseResult parsed)
    {
        var folder = _storage.Folder(parsed);
        var cluster = ReadCluster(parsed);
        return new()
        {
            DataFolder = folder,
            Cluster = cluster,
            AdminKey = cluster is null
                ? AdminKey.For(_terminal, folder)
                : _terminal.Variable(AdminKey.Variable)
                    ?? throw new CommandException($"{AdminKey.Variable} is not set. Give every silo of a cluster the same one."),
            MetricsKey = _terminal.Variable("LOLIPOP_METRICS_KEY"),
            Urls = parsed.GetRequiredValue(_urls),
            CertificateFile = parsed.GetValue(_certificate),
            CertificateKeyFile = parsed.GetValue(_certificateKey),
            DrainDelay = TimeSpan.FromSeconds(parsed.GetValue(_drainSeconds)),
            ScratchLimit = parsed.GetValue(_scratchLimit),
            LogLevel = parsed.GetValue(_logLevel),
            JsonLogs = parsed.GetValue(_jsonLogs),
        };
    }

    private LolipopClusterOptions? ReadCluster(ParseResult parsed) => _storage.ClusterId(parsed) is not { } id ? null : new()
    {
        ClusterId = id,
        AzureStorage = _terminal.Variable(AzureAccount.Setting) ?? "",
        SiloPort = parsed.GetValue(_siloPort),
        SiloAddress = IPAddress.TryParse(parsed.GetValue(_siloAddress), out var address)
            ? address
            : throw new CommandException(
                $"--silo-address is '{parsed.GetValue(_siloAddress)}', but must be an IP address.", ExitCode.Usage),
    };
}
