using Lolipop.Core.Learning;
using Lolipop.Grains;
using Lolipop.Optimization;
using Lolipop.Silo.Access;
using Lolipop.Silo.Http;
using Lolipop.Storage.Sqlite;
using Microsoft.AspNetCore.Builder;
using Microsoft.AspNetCore.Hosting;
using Microsoft.Extensions.DependencyInjection;
using Microsoft.Extensions.Hosting;
using Microsoft.Extensions.Logging;

namespace Lolipop.Silo.Hosting;

/// <summary>A running Lolipop silo with its HTTP API. Disposing it stops it.</summary>
public sealed class LolipopServer : IAsyncDisposable
{
    private readonly WebApplication _app;
    private readonly SqliteDatabase _database;

    private LolipopServer(WebApplication app, SqliteDatabase database) => (_app, _database) = (app, database);

    /// <summary>The first address that the server listens on.</summary>
    public Uri Url => new(_app.Urls.First());

    internal IServiceProvider Services => _app.Services;

    /// <summary>Starts a server, and completes when it answers requests.</summary>
    public static async Task<LolipopServer> StartAsync(LolipopServerOptions options, CancellationToken cancellation = default)
    {
        ArgumentException.ThrowIfNullOrWhiteSpace(options.AdminKey);
        var database = SqliteDatabase.OpenFolder(options.DataFolder);
        WebApplication? app = null;
        try
        {
            app = Build(options, database);
            await app.StartAsync(cancellation);
            return new LolipopServer(app, database);
        }
        catch
        {
            await (app?.DisposeAsync() ?? ValueTask.CompletedTask);
            database.Dispose();
            throw;
        }
    }

    /// <summary>Completes when the process is told to stop, or the token is cancelled, and the server has stopped.</summary>
    public Task WaitForShutdownAsync(CancellationToken cancellation = default) => _app.WaitForShutdownAsync(cancellation);

    /// <inheritdoc/>
    public async ValueTask DisposeAsync()
    {
        await _app.StopAsync();
        await _app.DisposeAsync();
        _database.Dispose();
    }

    private static WebApplication Build(LolipopServerOptions options, SqliteDatabase database)
    {
        var builder = WebApplication.CreateEmptyBuilder(new WebApplicationOptions { ApplicationName = typeof(LolipopServer).Assembly.GetName().Name });
        builder.WebHost.UseKestrelCore().UseUrls(options.Urls);
        builder.Logging.AddSimpleConsole().SetMinimumLevel(options.LogLevel);
        builder.UseOrleans(silo => silo.UseEmbeddedClustering().UseSqliteStorage(database).AddLolipopGrains(options.Grains));
        builder.Services.AddRouting().AddApi(new OperatorKeys(options.AdminKey, options.MetricsKey)).AddHealthChecks();
        builder.Services.AddSingleton(new Toolkit([.. NativeToolkit.Oracles, .. options.Oracles], NativeToolkit.Solvers));
        options.ConfigureServices?.Invoke(builder.Services);

        var app = builder.Build();
        app.MapApi();
        app.MapGet("/healthz", () => "ok").AllowAnonymous();
        app.MapHealthChecks("/readyz").AllowAnonymous();
        return app;
    }
}
