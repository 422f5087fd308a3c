using System.Net;
using System.Net.Sockets;
using Lolipop.Storage;
using Lolipop.Storage.AzureStorage;
using Lolipop.Storage.Sqlite;

namespace Lolipop.Silo.Hosting;

/// <summary>
/// A silo's storage and membership, opened and checked before the silo starts so that a mistake gets a plain message.
/// </summary>
internal sealed class SiloStorage(Action<ISiloBuilder> configure, IDisposable? held) : IDisposable
{
    public static async Task<SiloStorage> OpenAsync(LolipopServerOptions options, CancellationToken cancellation)
    {
        if (options.Cluster is not { } cluster)
        {
            var database = SqliteDatabase.OpenFolder(options.DataFolder);
            return new(silo => silo.UseEmbeddedClustering().UseSqliteStorage(database), database);
        }

        var account = AzureAccount.Parse(cluster.AzureStorage, Environment.GetEnvironmentVariable, cluster.ConfigureClients);
        var deployment = new AzureDeployment(account, cluster.ClusterId);
        CheckEndpoint(new(cluster.SiloAddress, cluster.SiloPort));
        await deployment.CreateAsync(cancellation);
        await deployment.CheckAsync(cancellation);
        await deployment.UpgradeAsync(TimeProvider.System, cancellation);

        // Orleans trusts its clients, so there is no gateway for them.
        return new(
            silo => silo.UseAzureClustering(deployment).UseAzureStorage(deployment).ConfigureEndpoints(
                cluster.SiloAddress, cluster.SiloPort, gatewayPort: 0),
            held: null);
    }

    public void Configure(ISiloBuilder silo) => configure(silo);

    public void Dispose() => held?.Dispose();

    private static void CheckEndpoint(IPEndPoint endpoint)
    {
        if (endpoint.Address.Equals(IPAddress.Any) || endpoint.Address.Equals(IPAddress.IPv6Any))
        {
            throw new SetupException(
                $"The silo address is {endpoint.Address}, which other silos can't dial. Give this machine's own.");
        }

        try
        {
            using var socket = new Socket(endpoint.AddressFamily, SocketType.Stream, ProtocolType.Tcp);
            socket.Bind(endpoint);
        }
        catch (SocketException error)
        {
            throw new SetupException(
                $"The silo can't listen on {endpoint}: {error.Message}. Change --silo-port or --silo-address.", error);
        }
    }
}
