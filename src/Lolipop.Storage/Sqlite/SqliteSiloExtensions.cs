using System.Net;
using Microsoft.AspNetCore.Connections;
using Microsoft.Extensions.DependencyInjection;
using Microsoft.Extensions.Logging;
using Orleans.Configuration;
using Orleans.Providers;
using Orleans.Runtime.Hosting;
using Orleans.Storage;

namespace Lolipop.Storage.Sqlite;

internal static class SqliteSiloExtensions
{
    /// <summary>
    /// Keeps blobs, journals, grain state and reminders in a database, which the caller disposes after the silo stops.
    /// </summary>
    public static ISiloBuilder UseSqliteStorage(this ISiloBuilder silo, SqliteDatabase database)
    {
        silo.AddReminders();
        silo.Services
            .AddSingleton<IBlobStore>(new SqliteBlobStore(database))
            .AddSingleton<IJournalStore>(new SqliteJournalStore(database))
            .AddSingleton<IReminderTable>(services =>
                new SqliteReminderTable(database, services.GetRequiredService<ILogger<SqliteReminderTable>>()))
            .AddGrainStorage(
                ProviderConstants.DEFAULT_STORAGE_PROVIDER_NAME,
                (services, _) => new SqliteGrainStorage(database, services.GetRequiredService<IGrainStorageSerializer>()));
        return silo;
    }

    /// <summary>
    /// Makes the silo a cluster of one that opens no port. Its membership lives in memory, so after a crash there is no
    /// predecessor to wait for, and any number of such silos run side by side.
    /// </summary>
    public static ISiloBuilder UseEmbeddedClustering(this ISiloBuilder silo)
    {
        silo.UseLocalhostClustering(gatewayPort: 0);
        silo.Configure<ClusterMembershipOptions>(options => options.LivenessEnabled = false);

        // Orleans keys its listeners by private objects, so each registration is replaced under the key that it has.
        var listeners = silo.Services.Where(service => service.ServiceType == typeof(IConnectionListenerFactory));
        foreach (var listener in listeners.Where(service => service.IsKeyedService).ToList())
        {
            silo.Services.Remove(listener);
            silo.Services.AddKeyedSingleton<IConnectionListenerFactory, ClosedPort>(listener.ServiceKey);
        }

        return silo;
    }

    /// <summary>A listener that binds nothing and accepts nobody.</summary>
    private sealed class ClosedPort : IConnectionListenerFactory, IConnectionListener
    {
        private readonly TaskCompletionSource<ConnectionContext?> _unbound = new(
            TaskCreationOptions.RunContinuationsAsynchronously);

        public EndPoint EndPoint { get; } = new IPEndPoint(IPAddress.Loopback, 0);

        public ValueTask<IConnectionListener> BindAsync(EndPoint endpoint, CancellationToken cancellationToken = default) =>
            new(this);

        public ValueTask<ConnectionContext?> AcceptAsync(CancellationToken cancellationToken = default) => new(_unbound.Task);

        public ValueTask UnbindAsync(CancellationToken cancellationToken = default) => DisposeAsync();

        public ValueTask DisposeAsync()
        {
            _unbound.TrySetResult(null);
            return ValueTask.CompletedTask;
        }
    }
}
