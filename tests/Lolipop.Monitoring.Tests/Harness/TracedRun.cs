using System.Diagnostics;
using Lolipop.Client;
using Lolipop.Testing;
using Lolipop.Testing.Processes;
using Lolipop.Testing.Tools;

namespace Lolipop.Monitoring.Tests.Harness;

/// <summary>
/// What a real server logged at its most talkative, and what it exported, while it served <see cref="PrivateTraffic"/>.
/// </summary>
public sealed class TracedRun : IAsyncLifetime
{
    internal const string WrongKey = "a-mistyped-key";

    internal TraceCollector Collector { get; } = new();

    /// <summary>The spans that the SDK made in this process.</summary>
    internal List<Activity> SdkSpans { get; } = [];

    internal string Key { get; private set; } = "";

    internal string Log { get; private set; } = "";

    public async Task InitializeAsync()
    {
        if (Requirements.ReasonToSkip(Need.Signals) is not null)
        {
            return;
        }

        using var folder = new ScratchFolder();
        await using var server = new ServerProcess(
            ["--data", folder.Path, "--log-level", "Trace", "--json-logs"],
            new Dictionary<string, string>
            {
                ["OTEL_EXPORTER_OTLP_ENDPOINT"] = await Collector.StartAsync(),
                ["OTEL_EXPORTER_OTLP_PROTOCOL"] = "http/protobuf",
                ["OTEL_BSP_SCHEDULE_DELAY"] = "100",
                ["OTEL_SERVICE_NAME"] = "named-by-the-operator",
            });
        await server.StartAsync();
        Key = await server.CreateTenantAsync("acme");
        await Assert.ThrowsAnyAsync<LolipopException>(() => Workload.Connect(server.Url, WrongKey).ListLearnersAsync());
        await TraceAsync(() => PrivateTraffic.SendAsync(Workload.Connect(server.Url, Key)));
        await Eventually.TrueAsync(() =>
            Task.FromResult(Collector.Spans.Exists(span => span.Parent == SdkSpans[^1].SpanId.ToHexString())));
        await server.StopAsync();
        Log = server.Process.Output;
    }

    public async Task DisposeAsync() => await Collector.DisposeAsync();

    /// <summary>Listens to one trace only, since other tests use the SDK meanwhile.</summary>
    private async Task TraceAsync(Func<Task> calls)
    {
        using var caller = new Activity("caller").Start();
        using var listener = new ActivityListener
        {
            ShouldListenTo = source => source.Name == LolipopClient.ActivitySourceName || source.Name == "System.Net.Http",
            Sample = (ref options) =>
                options.Parent.TraceId == caller.TraceId ? ActivitySamplingResult.AllDataAndRecorded : default,
            ActivityStarted = SdkSpans.Add,
        };
        ActivitySource.AddActivityListener(listener);
        await calls();
    }
}
