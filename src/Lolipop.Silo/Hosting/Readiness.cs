using System.Diagnostics;
using System.Diagnostics.Metrics;
using Lolipop.Grains.Telemetry;
using Lolipop.Silo.Http;
using Lolipop.Storage;
using Microsoft.AspNetCore.Builder;
using Microsoft.AspNetCore.Http;
using Microsoft.AspNetCore.Routing;
using Microsoft.Extensions.DependencyInjection;

namespace Lolipop.Silo.Hosting;

/// <summary>
/// Whether this silo should be sent requests: it is a member of its cluster, storage answers, and it isn't stopping. A
/// full disk leaves it ready, because the deletion that makes room must reach it.
/// </summary>
internal sealed class Readiness(IBlobStore blobs, ISiloStatusOracle membership, DataDisk disk)
{
    private static readonly TimeSpan ProbeTimeout = TimeSpan.FromSeconds(3);

    /// <summary>The route needs no key, so however often it is called, storage is asked at most this often.</summary>
    private static readonly TimeSpan ProbePeriod = TimeSpan.FromSeconds(1);

    private readonly Lock _gate = new();
    private Task<bool>? _probe;
    private long _probedAt;
    private volatile bool _storageAnswered = true;

    public bool IsDraining { get; set; }

    public static void Map(IEndpointRouteBuilder app)
    {
        var readiness = app.ServiceProvider.GetRequiredService<Readiness>();
        readiness.Observe(app.ServiceProvider.GetRequiredService<Instruments>().Meter);
        app.MapGet("/healthz", () => "ok").AllowAnonymous().WithSummary("Whether the process is alive.");
        app.MapGet("/readyz", readiness.AnswerAsync).AllowAnonymous().WithSummary("Whether this silo should be sent requests.");
    }

    private void Observe(Meter meter)
    {
        meter.CreateObservableGauge("lolipop.ready", ObserveReady, description: "1 while /readyz would answer 200.");
        meter.CreateObservableGauge(
            "lolipop.disk.full", () => disk.IsFull ? 1 : 0, description: "1 while the data folder's disk is full or nearly so.");
    }

    /// <summary>A scrape can't wait for storage, so it reports the last probe and starts the next.</summary>
    private int ObserveReady()
    {
        StorageAnswersAsync().Ignore();
        return Obstacle(_storageAnswered) is null ? 1 : 0;
    }

    private string? Obstacle(bool storageAnswers) => IsDraining ? "This silo is stopping."
        : membership.CurrentStatus != SiloStatus.Active ? "This silo isn't a member of its cluster."
        : !storageAnswers ? "Storage doesn't answer."
        : null;

    private async Task AnswerAsync(HttpResponse response)
    {
        var obstacle = Obstacle(storageAnswers: true) ?? Obstacle(await StorageAnswersAsync());
        if (obstacle is null)
        {
            await response.WriteAsync(disk.IsFull ? $"degraded: {DataDisk.Full}" : "ready");
        }
        else
        {
            await Problem.WriteAsync(response, new(503, "unavailable", obstacle));
        }
    }

    private Task<bool> StorageAnswersAsync()
    {
        lock (_gate)
        {
            if (_probe is null || (_probe.IsCompleted && Stopwatch.GetElapsedTime(_probedAt) >= ProbePeriod))
            {
                _probe = ProbeAsync();
                _probedAt = Stopwatch.GetTimestamp();
            }

            return _probe;
        }
    }

    private async Task<bool> ProbeAsync()
    {
        using var timeout = new CancellationTokenSource(ProbeTimeout);
        try
        {
            // Nothing is stored there. To be told so is an answer.
            await blobs.ReadAsync(".readiness", timeout.Token);
            _storageAnswered = true;
        }
        catch (Exception error) when (error is StorageUnavailableException || timeout.IsCancellationRequested)
        {
            _storageAnswered = false;
        }

        return _storageAnswered;
    }
}
