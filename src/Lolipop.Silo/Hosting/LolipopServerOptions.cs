using Lolipop.Core.Oracles;
using Lolipop.Grains.Scheduling;
using Microsoft.Extensions.DependencyInjection;
using Microsoft.Extensions.Logging;

namespace Lolipop.Silo.Hosting;

/// <summary>How to run a <see cref="LolipopServer"/>.</summary>
public sealed class LolipopServerOptions
{
    internal const string DefaultDataFolder = "lolipop-data", DefaultUrls = "http://127.0.0.1:5080";

    /// <summary>The folder that holds the database, <c>lolipop-data</c> by default. One server uses it at a time.</summary>
    public string DataFolder { get; init; } = DefaultDataFolder;

    /// <summary>
    /// The cluster to join, whose storage then takes the data folder's place. By default the server runs alone.
    /// </summary>
    public LolipopClusterOptions? Cluster { get; init; }

    /// <summary>The operator's key, which manages tenants.</summary>
    public required string AdminKey { get; init; }

    /// <summary>A key that can only read <c>/metrics</c>. By default there is none.</summary>
    public string? MetricsKey { get; init; }

    /// <summary>Addresses to listen on, joined by ';'. Port 0 takes a free one. The default is loopback, port 5080.</summary>
    public string Urls { get; init; } = DefaultUrls;

    /// <summary>For https addresses: a PEM file with the certificate, its chain and, unless given apart, its key.</summary>
    public string? CertificateFile { get; init; }

    /// <summary>A PEM file with the certificate's key.</summary>
    public string? CertificateKeyFile { get; init; }

    /// <summary>How long a stopping server goes on serving while <c>/readyz</c> fails. The default is no time.</summary>
    public TimeSpan DrainDelay { get; init; }

    /// <summary>The most bytes of temporary files that imports, exports and evaluations may hold. By default, any.</summary>
    public long? ScratchLimit { get; init; }

    /// <summary>Oracles of your own, which a spec then names in its <c>oracle</c>.</summary>
    public IReadOnlyList<IOfflineOracle> Oracles { get; init; } = [];

    /// <summary>The least severe messages that reach the console. The default is <see cref="LogLevel.Warning"/>.</summary>
    public LogLevel LogLevel { get; init; } = LogLevel.Warning;

    /// <summary>Whether each message is a line of JSON, with its values as fields. By default it is a line of text.</summary>
    public bool JsonLogs { get; init; }

    /// <summary>Runs after Lolipop has added its services, to add to them or replace them.</summary>
    internal Action<IServiceCollection>? ConfigureServices { get; init; }

    internal GrainSettings Grains { get; init; } = new();
}
