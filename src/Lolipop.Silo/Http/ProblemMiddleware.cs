using System.Diagnostics;
using Lolipop.Grains.Refusals;
using Lolipop.Grains.Telemetry;
using Lolipop.Logs.Text;
using Lolipop.Silo.Access;
using Microsoft.AspNetCore.Http;
using Microsoft.AspNetCore.Routing;
using Microsoft.Extensions.Logging;

namespace Lolipop.Silo.Http;

/// <summary>Turns every failure, whoever raised it, into a <see cref="Problem"/>, and measures each API request.</summary>
internal sealed partial class ProblemMiddleware(
    RequestDelegate next, Instruments instruments, DataDisk disk, ILogger<ProblemMiddleware> logger)
{
    public async Task InvokeAsync(HttpContext http)
    {
        var started = Stopwatch.GetTimestamp();
        try
        {
            await next(http);
            if (http.Response is { HasStarted: false, StatusCode: >= 400, ContentType: null })
            {
                await RefuseAsync(http, ForBareStatus(http));
            }
        }
        catch (Exception) when (http.RequestAborted.IsCancellationRequested)
        {
            http.Response.StatusCode = http.Response.HasStarted
                ? http.Response.StatusCode
                : StatusCodes.Status499ClientClosedRequest;
        }
        catch (Exception exception) when (!http.Response.HasStarted)
        {
            http.Response.Clear();
            await RefuseAsync(http, ForException(http, exception));
        }

        if (http.GetEndpoint() is RouteEndpoint endpoint && endpoint.Metadata.GetMetadata<Allow>() is not null)
        {
            instruments.Request(
                http.Features.Get<Caller>()?.Tenant,
                http.Request.Method,
                endpoint.RoutePattern.RawText,
                http.Response.StatusCode,
                Stopwatch.GetElapsedTime(started));
        }
    }

    /// <summary>Answers with a refusal, and counts it.</summary>
    private Task RefuseAsync(HttpContext http, Refusal refusal)
    {
        instruments.Refused(http.Features.Get<Caller>()?.Tenant, refusal);
        return Problem.WriteAsync(http.Response, refusal);
    }

    private static Refusal ForBareStatus(HttpContext http)
    {
        var route = Refuse.Quote($"{http.Request.Method} {http.Request.Path}");
        return http.Features.Get<Refusal>() ?? http.Response.StatusCode switch
        {
            404 => new(404, "route_not_found", $"There is no route {route}. GET /openapi/v1.json lists them."),
            405 => new(405, "method_not_allowed", $"There is no route {route}. That path takes {http.Response.Headers.Allow}."),
            415 => new(
                415,
                "unsupported_media_type",
                $"Content-Type is {Refuse.Quote(http.Request.ContentType)}, which {route} doesn't read."),
            503 => new(503, "unavailable", "The server isn't ready. Send the request again."),
            var status =>
                new(status, "invalid_request", $"The request to {route} is malformed. GET /openapi/v1.json describes it."),
        };
    }

    private static string OwnerOf(HttpContext http) => http.Request.Path.Value?.Split('/') switch
    {
        [_, _, "learners", var name, ..] when http.Features.Get<Caller>() is not null => $"learner {Refuse.Quote(name)}",
        [_, _, "explorations", var name, ..] when http.Features.Get<Caller>() is not null => $"job {Refuse.Quote(name)}",
        _ => "the tenant",
    };

    private Refusal ForException(HttpContext http, Exception exception)
    {
        if (exception is BadHttpRequestException bad)
        {
            return new(
                bad.StatusCode,
                bad.StatusCode == StatusCodes.Status413PayloadTooLarge ? "too_large" : "invalid_request",
                bad.Message);
        }

        if (Refuse.ForInput(exception) is null && Refuse.DamageIn(exception) is { } damage)
        {
            var owner = OwnerOf(http);
            LogDamage(owner, http.Features.Get<Caller>()?.Tenant, damage.Message);
            return new(
                500,
                "damaged",
                $"The stored data of {owner} is damaged. The operator can run 'lolipop verify' and restore a backup. "
                + damage.Message);
        }

        var refusal = exception is ScratchFullException ? new(503, "scratch_full", exception.Message) : Refuse.For(exception);
        var route = (http.GetEndpoint() as RouteEndpoint)?.RoutePattern.RawText;
        if (refusal is null)
        {
            LogBug(exception, route);
        }
        else if (refusal.Status == StatusCodes.Status503ServiceUnavailable)
        {
            LogUnavailable(route, exception.GetType().Name, exception.Message);
        }

        if (refusal == Refuse.Unavailable && disk.IsFull)
        {
            return refusal with { Detail = DataDisk.Full };
        }

        return refusal ?? new(500, "internal_error", "The server failed unexpectedly. Its log has the cause.");
    }

    [LoggerMessage(LogLevel.Error, "A request to {Route} failed unexpectedly.")]
    private partial void LogBug(Exception exception, string? route);

    [LoggerMessage(LogLevel.Error, "The stored data of {Owner} in tenant {Tenant} is damaged: {Cause}")]
    private partial void LogDamage(string owner, string? tenant, string cause);

    [LoggerMessage(LogLevel.Warning, "A request to {Route} got 503 after {Failure}: {Cause}")]
    private partial void LogUnavailable(string? route, string failure, string cause);
}
