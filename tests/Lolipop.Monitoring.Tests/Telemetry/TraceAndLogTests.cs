using System.Text.Json;
using Lolipop.Monitoring.Tests.Harness;
using Lolipop.Testing;
using Lolipop.Testing.Processes;
using Lolipop.Testing.Tools;

namespace Lolipop.Monitoring.Tests.Telemetry;

public sealed class TraceAndLogTests(TracedRun run) : IClassFixture<TracedRun>
{
    [FactNeeding(Need.Signals)]
    public void A_trace_runs_from_the_SDK_through_the_route_and_the_shard_to_the_cover()
    {
        var call = run.SdkSpans.First(span => span.OperationName.StartsWith("StartEpisode", StringComparison.Ordinal));
        var spans = run.Collector.Spans.Where(span => span.Trace == call.TraceId.ToHexString()).ToDictionary(span => span.Id);
        var request = run.SdkSpans.First(span => span.ParentSpanId == call.SpanId).SpanId.ToHexString();

        var path = spans.Values.Where(span => span.Name == "cover").Select(Ancestry)
            .Single(ancestry => ancestry[0].Parent == request);

        Assert.StartsWith("POST /v1/learners/{name}/episodes", path[0].Name);
        Assert.Contains(path, span => span.Name.EndsWith("IShardGrain/StartAsync", StringComparison.Ordinal));
        Assert.Contains(path, span => span.Name.EndsWith("IContextGrain/DecideAsync", StringComparison.Ordinal));

        List<Span> Ancestry(Span span) => spans.TryGetValue(span.Parent, out var parent) ? [.. Ancestry(parent), span] : [span];
    }

    [FactNeeding(Need.Signals)]
    public void Traces_follow_the_standard_variables_and_leave_out_probes()
    {
        Assert.Contains("named-by-the-operator", run.Collector.Text);
        Assert.DoesNotContain("/readyz", run.Collector.Text);
    }

    [FactNeeding(Need.Signals)]
    public void Neither_logs_nor_traces_hold_a_key_or_a_context()
    {
        string[] secrets = [run.Key, TracedRun.WrongKey, ServerProcess.AdminKey, ServerProcess.MetricsKey, PrivateTraffic.Secret];

        Assert.DoesNotContain(run.Log.Split('\n'), line => secrets.Any(line.Contains));
        Assert.DoesNotContain(secrets.Append(PrivateTraffic.EpisodeId), run.Collector.Text.Contains);
    }

    [FactNeeding(Need.Signals)]
    public void JSON_logs_have_a_time_a_level_fields_and_the_trace()
    {
        var messages = run.Log.Split('\n').Where(line => !line.StartsWith("Lolipop is listening", StringComparison.Ordinal))
            .Select(line => JsonElement.Parse(line)).ToList();

        Assert.All(messages, message => Assert.Equal(TimeSpan.Zero, message.GetProperty("Timestamp").GetDateTimeOffset().Offset));
        Assert.Contains(messages, message =>
            message.GetProperty("LogLevel").ValueEquals("Information") && message.TryGetProperty("State", out _));
        Assert.Contains(run.SdkSpans[0].TraceId.ToHexString(), run.Log);
    }

    [Fact]
    public async Task A_collector_that_is_no_URL_stops_the_server_and_is_named()
    {
        using var folder = new ScratchFolder();
        await using var server = ChildProcess.StartLolipop(
            ["serve", "--data", folder.Path, "--urls", "http://127.0.0.1:0"],
            new Dictionary<string, string> { ["OTEL_EXPORTER_OTLP_ENDPOINT"] = "127.0.0.1" });

        Assert.NotEqual(0, await server.WaitAsync());
        Assert.Contains("OTEL_EXPORTER_OTLP_ENDPOINT is '127.0.0.1', but must be a URL", server.Output);
    }
}
