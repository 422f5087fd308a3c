using System.Diagnostics.Metrics;
using Lolipop.Grains.Telemetry;
using Lolipop.Silo.Access;
using Microsoft.AspNetCore.Builder;
using Microsoft.AspNetCore.Http;
using Microsoft.AspNetCore.Routing;
using Microsoft.Extensions.DependencyInjection;
using OpenTelemetry.Metrics;

namespace Lolipop.Silo.Telemetry;

/// <summary><c>GET /metrics</c>: Lolipop's meter, Orleans' and the runtime's, in Prometheus' format.</summary>
internal static class MetricsEndpoint
{
    /// <summary>
    /// The label sets that one metric may have. Events past it go to a single overflow series, so totals stay right. The
    /// library's own limit of 2,000 is too few for 1,000 tenants, and a learner takes up to two sets.
    /// </summary>
    public const int MostLabelSets = 20_000;

    /// <summary>
    /// Orleans records these for every message, several times a decision, and its request counts and latencies tell as much.
    /// </summary>
    private static readonly string[] PerMessage =
    [
        "orleans-messaging-sent-messages-size", "orleans-messaging-received-messages-size", "orleans-messaging-processing-",
    ];

    public static IServiceCollection AddMetricsExport(this IServiceCollection services)
    {
        services.AddOpenTelemetry().WithMetrics(metrics => metrics
            .AddMeter(Instruments.Name, "Microsoft.Orleans", "System.Runtime")
            .AddPrometheusExporter(exporter =>
            {
                exporter.ScopeInfoEnabled = false;
                exporter.TargetInfoEnabled = false;
            }));
        return services.ConfigureOpenTelemetryMeterProvider((provider, metrics) =>
        {
            var own = provider.GetRequiredService<IMeterFactory>();
            metrics.AddView(instrument => Shape(instrument, own));
        });
    }

    public static void MapMetrics(this IEndpointRouteBuilder app) =>
        app.MapPrometheusScrapingEndpoint("/metrics").WithMetadata(new HttpMethodMetadata([HttpMethods.Get])).For(Allow.Metrics);

    private static MetricStreamConfiguration? Shape(Instrument instrument, IMeterFactory own)
    {
        // Meters are found by name across the process, which may hold several servers.
        var isAnothers = instrument.Meter.Scope is IMeterFactory factory && factory != own;
        if (isAnothers || Array.Exists(PerMessage, prefix => instrument.Name.StartsWith(prefix, StringComparison.Ordinal)))
        {
            return MetricStreamConfiguration.Drop;
        }

        return instrument.Meter.Name == Instruments.Name ? new() { CardinalityLimit = MostLabelSets } : null;
    }
}
