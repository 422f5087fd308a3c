using System.Collections;
using System.Diagnostics;
using Lolipop.Grains.Telemetry;
using Lolipop.Storage;
using Microsoft.AspNetCore.Builder;
using Microsoft.Extensions.Configuration;
using Microsoft.Extensions.DependencyInjection;
using Microsoft.Extensions.Hosting;
using OpenTelemetry;
using OpenTelemetry.Resources;
using OpenTelemetry.Trace;

namespace Lolipop.Silo.Telemetry;

/// <summary>
/// Traces from a request to the grains that serve it, sent over OTLP. Until a collector is named, no span is made at all.
/// </summary>
internal static class TraceExport
{
    private static readonly string[] Collectors = ["OTEL_EXPORTER_OTLP_TRACES_ENDPOINT", "OTEL_EXPORTER_OTLP_ENDPOINT"];
    private static readonly string[] Polled = ["/metrics", "/healthz", "/readyz"];

    public static void AddTraceExport(this WebApplicationBuilder builder)
    {
        var settings = builder.Configuration;
        settings.AddInMemoryCollection(ReadVariables());
        if (Array.Find(Collectors, name => !string.IsNullOrWhiteSpace(settings[name])) is not { } collector)
        {
            return;
        }

        // The exporter would fall back to localhost without a word.
        if (!Uri.TryCreate(settings[collector], UriKind.Absolute, out var url) || url.Scheme is not ("http" or "https"))
        {
            throw new SetupException($"{collector} is '{settings[collector]}', but must be a URL such as http://collector:4317.");
        }

        builder.UseOrleans(silo => silo.AddActivityPropagation());
        builder.Services.AddOpenTelemetry()
            .ConfigureResource(resource => resource.AddService("lolipop").AddEnvironmentVariableDetector())
            .WithTracing(traces => traces
                .AddAspNetCoreInstrumentation(http => http.Filter = context => !Polled.Contains(context.Request.Path.Value))
                .AddSource(Instruments.Name, "Microsoft.Orleans.Application")
                .AddProcessor(new Redactor())
                .AddOtlpExporter());
    }

    /// <summary>
    /// OpenTelemetry reads its standard variables from the host's configuration, which takes no others from the environment.
    /// </summary>
    private static IEnumerable<KeyValuePair<string, string?>> ReadVariables() =>
        from DictionaryEntry variable in Environment.GetEnvironmentVariables()
        let name = (string)variable.Key
        where name.StartsWith("OTEL_", StringComparison.Ordinal)
        select KeyValuePair.Create(name, (string?)variable.Value);

    /// <summary>
    /// Takes out what can quote a caller's data: a path holds episode ids, and a query or a refusal can hold a context.
    /// </summary>
    private sealed class Redactor : BaseProcessor<Activity>
    {
        private static readonly string[] Revealing = ["url.path", "url.query", "exception.message", "exception.stacktrace"];

        public override void OnEnd(Activity span)
        {
            span.SetStatus(span.Status, description: null);
            foreach (var tag in Revealing)
            {
                span.SetTag(tag, null);
            }
        }
    }
}
