using System.Diagnostics;
using Lolipop.Silo.Http;
using Lolipop.Storage;
using Microsoft.AspNetCore.Builder;
using Microsoft.AspNetCore.Http;
using Microsoft.AspNetCore.Routing;
using Microsoft.Extensions.DependencyInjection;

namespace Lolipop.Silo.Hosting;

/// <summary>
/// Whether this silo should be sent requests: it is a member of its cluster, storage answers, and it isn't stopping.
/// </summary>
internal sealed class Readiness(IBlobStore blobs, ISiloStatusOracle membership)
{
    private static readonly TimeSpan ProbeTimeout = TimeSpan.FromSeconds(3);

    /// <summary>The route needs no key, so however often it is called, storage is asked at most this often.</summary>
    private static readonly TimeSpan ProbePeriod = TimeSpan.FromSeconds(1);

    private readonly Lock _gate = new();
    private Task<bool>? _probe;
    private long _probedAt;

    public bool IsDraining { get; set; }

    public static void Map(IEndpointRouteBuilder app)
    {
        var readiness = app.ServiceProvider.GetRequiredService<Readiness>();
        app.MapGet("/healthz", () => "ok").AllowAnonymous().WithSummary("Whether the process is alive.");
        app.MapGet("/readyz", readiness.AnswerAsync).AllowAnonymous().WithSummary("Whether this silo should be sent requests.");
    }

    private async Task AnswerAsync(HttpResponse response)
    {
        var obstacle = IsDraining ? "This silo is stopping."
            : membership.CurrentStatus != SiloStatus.Active ? "This silo isn't a member of its cluster."
            : !await StorageAnswersAsync() ? "Storage doesn't answer."
            : null;
        if (obstacle is null)
        {
            await response.WriteAsync("ready");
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
            return true;
        }
        catch (Exception error) when (error is StorageUnavailableException || timeout.IsCancellationRequested)
        {
            return false;
        }
    }
}
