using System.Diagnostics;
using Lolipop.Testing.Processes;
using Microsoft.Extensions.DependencyInjection;

namespace Lolipop.Client.Tests;

public sealed class LolipopClientTests(SharedServer server) : ServerTest(server)
{
    [Fact]
    public async Task Dependency_injection_gives_one_configured_client()
    {
        await CreateLearnerAsync();
        var services = new ServiceCollection();
        services.AddLolipopClient(Url, Key, options => options.IncludePolicy = false);
        await using var provider = services.BuildServiceProvider();

        var client = provider.GetRequiredService<LolipopClient>();

        Assert.Same(client, provider.GetRequiredService<LolipopClient>());
        Assert.Null((await client.GetLearner("dunning").StartEpisodeAsync(null)).Policy);
    }

    [Fact]
    public async Task A_call_is_a_span_of_the_callers_trace_and_the_server_is_told_of_it()
    {
        var spy = new TraceSpy();
        using var http = new HttpClient(spy);
        var learner = await CreateLearnerAsync(options: new() { HttpClient = http });
        using var caller = new Activity("checkout").Start();
        List<Activity> spans = [];
        using var listener = new ActivityListener
        {
            ShouldListenTo = source => source.Name == LolipopClient.ActivitySourceName,
            Sample = (ref options) =>
                options.TraceId == caller.TraceId ? ActivitySamplingResult.AllData : ActivitySamplingResult.None,
            ActivityStopped = spans.Add,
        };
        ActivitySource.AddActivityListener(listener);

        await Assert.ThrowsAsync<LolipopNotFoundException>(() => learner.GetEpisodeAsync("secret-id"));

        var span = Assert.Single(spans);
        Assert.Equal(
            ("GetEpisodeAsync", caller.SpanId, ActivityStatusCode.Error), (span.DisplayName, span.ParentSpanId, span.Status));
        Assert.Equal([new("error.type", "episode_not_found")], span.Tags);
        Assert.Contains(caller.TraceId.ToString(), spy.TraceParent, StringComparison.Ordinal);
    }

    [Fact]
    public async Task A_fake_overrides_only_what_it_needs()
    {
        var fake = new AlwaysRetry();

        Assert.Equal("retry", (await fake.StartEpisodeAsync(null)).Action);
        await Assert.ThrowsAsync<NotSupportedException>(() => fake.GetStatusAsync());
    }

    private sealed class AlwaysRetry : LearnerClient
    {
        public override Task<Episode> StartEpisodeAsync(
            object? context,
            string? id = null,
            string? state = null,
            IEnumerable<string>? exclude = null,
            string? fallbackAction = null,
            CancellationToken cancellationToken =
                default) => Task.FromResult(new Episode { Id = id ?? "fake", Action = "retry" });
    }

    private sealed class TraceSpy() : DelegatingHandler(new SocketsHttpHandler())
    {
        public string? TraceParent { get; private set; }

        protected override async Task<HttpResponseMessage> SendAsync(
            HttpRequestMessage request, CancellationToken cancellationToken)
        {
            var response = await base.SendAsync(request, cancellationToken);
            TraceParent = request.Headers.GetValues("traceparent").Single();
            return response;
        }
    }
}
