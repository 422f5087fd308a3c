using Lolipop.Core.Oracles;
using Lolipop.Grains;
using Microsoft.Extensions.DependencyInjection;
using Microsoft.Extensions.Logging;

namespace Lolipop.Silo.Hosting;

/// <summary>How to run a <see cref="LolipopServer"/>.</summary>
public sealed class LolipopServerOptions
{
    /// <summary>The folder that holds the database. One server uses it at a time.</summary>
    public required string DataFolder { get; init; }

    /// <summary>The operator's key, which manages tenants.</summary>
    public required string AdminKey { get; init; }

    /// <summary>A key that can only read <c>/metrics</c>. By default there is none.</summary>
    public string? MetricsKey { get; init; }

    /// <summary>Where to listen, several addresses being joined by ';'. Port 0 takes a free one. The default is loopback, port 5080.</summary>
    public string Urls { get; init; } = "http://127.0.0.1:5080";

    /// <summary>Oracles of your own, which a spec then names in its <c>oracle</c>.</summary>
    public IReadOnlyList<IOfflineOracle> Oracles { get; init; } = [];

    /// <summary>The least severe messages that reach the console. The default is <see cref="LogLevel.Warning"/>.</summary>
    public LogLevel LogLevel { get; init; } = LogLevel.Warning;

    /// <summary>Runs after Lolipop has added its services, to add to them or replace them.</summary>
    public Action<IServiceCollection>? ConfigureServices { get; init; }

    internal GrainSettings Grains { get; init; } = new();
}
