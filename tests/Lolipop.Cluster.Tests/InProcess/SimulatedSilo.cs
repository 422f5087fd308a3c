using System.Collections.Concurrent;
using Azure.Core;
using Lolipop.Testing.Faults;
using Lolipop.Testing.Processes;
using Microsoft.AspNetCore.Connections;
using Microsoft.Extensions.DependencyInjection;
using Microsoft.Extensions.Hosting;
using Orleans.Configuration;

namespace Lolipop.Cluster.Tests.InProcess;

/// <summary>
/// One life of a silo, with a switch on each of its ties to the world. Its timeouts are about a tenth of a real silo's, so that a
/// failover takes a second.
/// </summary>
internal sealed class SimulatedSilo : IServer, IAsyncDisposable
{
    public static readonly TimeSpan StorageTimeout = TimeSpan.FromMilliseconds(500);

    private static readonly TimeSpan Tick = TimeSpan.FromMilliseconds(300);
    private static readonly TimeSpan CallTimeout = TimeSpan.FromSeconds(1.5);

    private readonly ConcurrentDictionary<ConnectionContext, bool> _connections = [];
    private readonly CancellationTokenSource _killed = new();
    private readonly SimulatedCluster _cluster;
    private readonly StorageLink _link;
    private readonly InProcessServer _server;

    public SimulatedSilo(SimulatedCluster cluster)
    {
        _cluster = cluster;
        _link = new(cluster.Blobs)
        {
            Rule = request => Blobs.IsOn ? throw new IOException("Storage is out of reach.") : cluster.Rule(this, request),
        };
        _server = new()
        {
            Cluster = new()
            {
                ClusterId = SimulatedCluster.Id,
                AzureStorage = MemoryBlobService.ConnectionString,
                SiloPort = Port,
                ConfigureClients = ConfigureClient,
            },
            Settings = new() { Clock = Clock, WatchPeriod = TimeSpan.FromSeconds(1) },
        };
        Peers.Began += () => _connections.Keys.ToList().ForEach(connection => connection.Abort());
    }

    public int Port { get; } = Loopback.FreePort();

    public SkewedClock Clock { get; } = new();

    public Outage Peers { get; } = new();

    public Outage Blobs { get; } = new();

    /// <summary>Membership and reminders.</summary>
    public Outage Tables { get; } = new();

    public bool HasStarted { get; private set; }

    public bool IsKilled => _killed.IsCancellationRequested;

    public string Log => _server.Log;

    public async Task StartAsync()
    {
        await _server.StartAsync(Configure, _killed.Token);
        HasStarted = true;
    }

    /// <summary>Nothing that the silo does from now on reaches anyone, which is all that others see of a SIGKILL.</summary>
    public void Kill()
    {
        Blobs.Begin();
        Tables.Begin();
        Peers.Begin();
        _ = _killed.CancelAsync();
    }

    public async Task<HttpResponseMessage> SendAsync(
        HttpMethod method, string path, string key, object? body = null, CancellationToken cancellation = default)
    {
        using var either = CancellationTokenSource.CreateLinkedTokenSource(cancellation, _killed.Token);
        return await _server.SendAsync(method, path, key, body, either.Token);
    }

    /// <summary>Frees what the silo holds. Being cut off, it can't stop cleanly, and its complaints mean nothing.</summary>
    public async ValueTask DisposeAsync()
    {
        Kill();
        await Task.WhenAny(_server.DisposeAsync().AsTask());
    }

    private void ConfigureClient(ClientOptions options)
    {
        _link.Carry(options);
        options.Retry.Delay /= 10;
        options.Retry.NetworkTimeout = StorageTimeout;
    }

    private void Configure(IServiceCollection services) => services
        .AddSingleton<IFatalErrorHandler>(_ => new Exit(Kill))
        .AddSingleton(Tables.Before<IMembershipTable>(_cluster.Membership))
        .AddSingleton(Tables.Before(_cluster.Reminders))
        .Configure<HostOptions>(options => options.ShutdownTimeout = TimeSpan.Zero)
        .Configure<ConnectionOptions>(options => options.ConnectionRetryDelay = Tick / 3)
        .Configure<SiloConnectionOptions>(options =>
        {
            options.ConfigureSiloInboundConnection(connections => connections.Use(Watch));
            options.ConfigureSiloOutboundConnection(connections => connections.Use(Watch));
        })
        .Configure<SiloMessagingOptions>(options =>
        {
            options.ResponseTimeout = CallTimeout;
            options.SystemResponseTimeout = CallTimeout;
            options.PlacementTimeout = CallTimeout;
        })
        .Configure<ClusterMembershipOptions>(options =>
        {
            options.ProbeTimeout = options.MinProbeTimeout = options.MaxProbeTimeout = Tick;
            options.TableRefreshTimeout = Tick;
            options.IAmAliveTablePublishTimeout = 2 * Tick;
            options.NumMissedProbesLimit = 2;
        });

    private ConnectionDelegate Watch(ConnectionDelegate next) => async connection =>
    {
        _connections[connection] = true;
        try
        {
            if (Peers.IsOn)
            {
                connection.Abort();
            }

            await next(connection);
        }
        finally
        {
            _connections.TryRemove(connection, out _);
        }
    };

    /// <summary>A real silo ends its process when it learns that it was given up for dead.</summary>
    private sealed class Exit(Action kill) : IFatalErrorHandler
    {
        public bool IsUnexpected(Exception exception) => true;

        public void OnFatalException(object? sender = null, string? context = null, Exception? exception = null) => kill();
    }
}
