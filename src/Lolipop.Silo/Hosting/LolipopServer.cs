using System.Net.Sockets;
using Lolipop.Core.Learning;
using Lolipop.Grains.Hosting;
using Lolipop.Logs.Text;
using Lolipop.Optimization;
using Lolipop.Silo.Access;
using Lolipop.Silo.Http;
using Lolipop.Silo.Telemetry;
using Lolipop.Storage;
using Microsoft.AspNetCore.Builder;
using Microsoft.AspNetCore.Connections;
using Microsoft.Extensions.DependencyInjection;
using Microsoft.Extensions.Hosting;

namespace Lolipop.Silo.Hosting;

/// <summary>A running Lolipop silo with its HTTP API. Disposing it stops it.</summary>
public sealed class LolipopServer : IAsyncDisposable
{
    private readonly WebApplication _app;
    private readonly Lazy<Task> _stopped;

    private LolipopServer(WebApplication app, SiloStorage storage, TimeSpan drainDelay)
    {
        _app = app;
        Urls = [.. app.Urls];
        _stopped = new(() => StopAsync(storage, drainDelay));
    }

    /// <summary>The first address that the server listens on.</summary>
    public Uri Url => new(Urls[0]);

    internal IReadOnlyList<string> Urls { get; }

    internal IServiceProvider Services => _app.Services;

    /// <summary>Starts a server, and completes when it answers requests.</summary>
    public static async Task<LolipopServer> StartAsync(LolipopServerOptions options, CancellationToken cancellation = default)
    {
        ArgumentException.ThrowIfNullOrWhiteSpace(options.AdminKey);
        ArgumentOutOfRangeException.ThrowIfNegativeOrZero(options.ScratchLimit ?? 1, nameof(options.ScratchLimit));
        _ = WarmUp.Start();
        var storage = await SiloStorage.OpenAsync(options, cancellation);
        WebApplication? app = null;
        try
        {
            app = Build(options, storage);
            await app.StartAsync(cancellation);
            return new LolipopServer(app, storage, options.DrainDelay);
        }
        catch (Exception error)
        {
            await ReleaseAsync(app, storage);
            if (error is SocketException or IOException { InnerException: AddressInUseException })
            {
                var cause = error.GetBaseException().Message;
                throw new SetupException($"The server can't listen on {options.Urls}: {cause}. Change --urls.", error);
            }

            throw;
        }
    }

    /// <summary>Completes when the process is told to stop, or the token is cancelled, and the server has stopped.</summary>
    public async Task WaitForShutdownAsync(CancellationToken cancellation = default)
    {
        using var either = CancellationTokenSource.CreateLinkedTokenSource(cancellation, _app.Lifetime.ApplicationStopping);
        await Task.Delay(Timeout.Infinite, either.Token).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
        await _stopped.Value;
    }

    /// <summary>Fails readiness, waits out the drain delay, finishes the requests in progress, and leaves the cluster.</summary>
    public async ValueTask DisposeAsync() => await _stopped.Value;

    private static WebApplication Build(LolipopServerOptions options, SiloStorage storage)
    {
        var builder = WebApplication.CreateEmptyBuilder(
            new() { ApplicationName = typeof(LolipopServer).Assembly.GetName().Name });
        builder.WebHost.Listen(options);
        var stopping = CancellationToken.None;
        builder.Logging.AddConsoleLog(options.LogLevel, options.JsonLogs, () => stopping.IsCancellationRequested);
        builder.AddTraceExport();
        var settings = options.Grains with { IsClustered = options.Cluster is not null };
        builder.UseOrleans(silo => storage.Configure(silo.AddLolipopGrains(settings)));
        builder.Services
            .AddRouting()
            .AddMetricsExport()
            .AddApi(new OperatorKeys(options.AdminKey, options.MetricsKey))
            .AddSingleton<Readiness>()
            .AddSingleton(options.Cluster is null ? DataDisk.Under(options.DataFolder) : DataDisk.None)
            .AddSingleton(new ScratchSpace(options.ScratchLimit ?? long.MaxValue))
            .AddSingleton(new Toolkit([.. NativeToolkit.Oracles, .. options.Oracles], NativeToolkit.Solvers));
        options.ConfigureServices?.Invoke(builder.Services);

        var app = builder.Build();
        stopping = app.Lifetime.ApplicationStopping;
        app.MapApi();
        app.MapMetrics();
        Readiness.Map(app);
        return app;
    }

    /// <summary>
    /// Stopping, even after a failed start, takes the silo out of the membership table so that nobody waits for it.
    /// </summary>
    private static async Task ReleaseAsync(WebApplication? app, SiloStorage storage)
    {
        using (storage)
        {
            await using (app)
            {
                if (app is not null)
                {
                    await app.StopAsync();
                }
            }
        }
    }

    private async Task StopAsync(SiloStorage storage, TimeSpan drainDelay)
    {
        Services.GetRequiredService<Readiness>().IsDraining = true;
        await Task.Delay(drainDelay);
        await ReleaseAsync(_app, storage);
    }
}
