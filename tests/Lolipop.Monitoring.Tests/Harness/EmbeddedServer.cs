using System.Collections.Concurrent;
using Lolipop.Client;
using Lolipop.Core.Oracles;
using Lolipop.Core.Problems;
using Lolipop.Grains.Scheduling;
using Lolipop.Silo.Hosting;
using Lolipop.Testing;
using Lolipop.Testing.Processes;
using Microsoft.Extensions.DependencyInjection;
using Microsoft.Extensions.Logging;

namespace Lolipop.Monitoring.Tests.Harness;

/// <summary>A server in this process, with quick reminders and an oracle that always fails.</summary>
public sealed class EmbeddedServer : IAsyncLifetime, IDisposable
{
    private readonly ScratchFolder _folder = new();
    private readonly HttpClient _http = new() { Timeout = Eventually.Limit };
    private readonly CallRecorder _recorder = new();

    internal LolipopServer Server { get; private set; } = null!;

    /// <summary>Every grain call and its reply, as Orleans would print them.</summary>
    internal IEnumerable<string> GrainCalls => _recorder.Printed;

    public async Task InitializeAsync() => Server = await LolipopServer.StartAsync(new()
    {
        DataFolder = _folder.Path,
        Urls = "http://127.0.0.1:0",
        AdminKey = ServerProcess.AdminKey,
        MetricsKey = ServerProcess.MetricsKey,
        LogLevel = LogLevel.Error,
        Oracles = [new BrokenOracle()],
        Grains = new GrainSettings { WatchPeriod = TimeSpan.FromSeconds(2) },
        ConfigureServices = services => services.AddSingleton<IIncomingGrainCallFilter>(_recorder),
    });

    public async Task DisposeAsync() => await Server.DisposeAsync();

    public void Dispose()
    {
        _http.Dispose();
        _folder.Dispose();
    }

    internal async Task<LearnerClient> CreateLearnerAsync(string tenant, LearnerSpec? spec = null)
    {
        var learner = Workload.Connect(Server.Url, await Workload.CreateTenantAsync(Server.Url, tenant)).GetLearner("offers");
        await learner.CreateOrUpdateAsync(spec ?? Workload.Learner);
        return learner;
    }

    internal async Task<HttpResponseMessage> RequestMetricsAsync(string? key, HttpMethod? method = null)
    {
        using var request = new HttpRequestMessage(method ?? HttpMethod.Get, new Uri(Server.Url, "/metrics"));
        request.Headers.Authorization = key is null ? null : new("Bearer", key);
        return await _http.SendAsync(request);
    }

    internal async Task<string> ReadPageAsync()
    {
        using var reply = await RequestMetricsAsync(ServerProcess.MetricsKey);
        return await reply.EnsureSuccessStatusCode().Content.ReadAsStringAsync();
    }

    /// <summary>
    /// Scrapes until the tenant's series of a metric add up to a value, or for null until it has none. Returns that scrape.
    /// </summary>
    internal async Task<List<Sample>> UntilAsync(string tenant, string metric, double? expected)
    {
        var (samples, seen) = (new List<Sample>(), default(double?));
        await Eventually.TrueAsync(
            async () =>
            {
                samples = Sample.Parse(await ReadPageAsync());
                var series = samples.FindAll(sample => sample.Name == metric && sample["tenant"] == tenant);
                return (seen = series is [] ? null : series.Sum(sample => sample.Value)) == expected;
            },
            () => $"{metric} is '{seen}', not '{expected}'.");
        return samples;
    }

    private sealed class BrokenOracle : IOfflineOracle
    {
        public string Name => "broken";

        public IModel Fit(TrainingSet data, CancellationToken cancellation) =>
            throw new InvalidOperationException("It never fits.");

        public IModel Load(BinaryReader reader, Problem problem) => throw new InvalidOperationException("It has no models.");
    }

    private sealed class CallRecorder : IIncomingGrainCallFilter
    {
        public ConcurrentQueue<string> Printed { get; } = [];

        public async Task Invoke(IIncomingGrainCallContext context)
        {
            Printed.Enqueue($"{context.Request}");
            await context.Invoke();
            Printed.Enqueue($"{context.Response}");
        }
    }
}
