using System.Net;
using Azure.Core;

namespace Lolipop.Silo.Hosting;

/// <summary>Makes a server one silo of a cluster on Azure Storage.</summary>
public sealed class LolipopClusterOptions
{
    internal const int DefaultSiloPort = 11111;

    /// <summary>Names the cluster and its data. Silos with another id share nothing with it, even in the same account.</summary>
    public required string ClusterId { get; init; }

    /// <summary>A connection string, or the account's blob URL, which is then reached with the pod's workload identity.</summary>
    public required string AzureStorage { get; init; }

    /// <summary>The address at which other silos reach this one. The default is loopback.</summary>
    public IPAddress SiloAddress { get; init; } = IPAddress.Loopback;

    /// <summary>The port for other silos, 11111 by default. It has no authentication, so nothing else may reach it.</summary>
    public int SiloPort { get; init; } = DefaultSiloPort;

    /// <summary>Changes the options of the storage clients, such as their transport.</summary>
    internal Action<ClientOptions>? ConfigureClients { get; init; }
}
