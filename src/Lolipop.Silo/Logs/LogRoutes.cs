using Lolipop.Silo.Bulk;
using Microsoft.AspNetCore.Routing;
using Microsoft.Extensions.DependencyInjection;

namespace Lolipop.Silo.Logs;

/// <summary>What the routes that move whole logs share.</summary>
internal static class LogRoutes
{
    public static IServiceCollection AddLogRoutes(this IServiceCollection services) =>
        services.AddSingleton<BulkLimiter>().AddSingleton<ImportEndpoint>();

    public static void MapLogs(this IEndpointRouteBuilder app)
    {
        ImportEndpoint.Map(app);
        app.MapExport();
    }
}
