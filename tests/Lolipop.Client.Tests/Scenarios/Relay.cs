using System.Collections.Concurrent;
using System.Diagnostics;
using System.Text.Json.Nodes;
using Lolipop.Testing.Processes;
using Microsoft.AspNetCore.Builder;
using Microsoft.AspNetCore.Hosting;
using Microsoft.AspNetCore.Http;
using Microsoft.AspNetCore.Http.Features;

namespace Lolipop.Client.Tests.Scenarios;

/// <summary>A proxy in front of a real server, under a path of its own, which records requests and spoils some.</summary>
internal sealed class Relay : IAsyncDisposable
{
    private const string Prefix = "/behind/a-proxy";

    private readonly ServerProcess _server;
    private readonly WebApplication _app;
    private ConcurrentQueue<JsonNode?> _faults = [];

    private Relay(ServerProcess server)
    {
        _server = server;
        var builder = WebApplication.CreateEmptyBuilder(new());
        builder.WebHost.UseKestrelCore().UseUrls("http://127.0.0.1:0");
        _app = builder.Build();
        _app.Run(HandleAsync);
    }

    public string Url => $"{_app.Urls.Single()}{Prefix}/";

    public ConcurrentQueue<(string Target, string Body, long Timestamp)> Requests { get; } = [];

    public static async Task<Relay> StartAsync(ServerProcess server)
    {
        var relay = new Relay(server);
        await relay._app.StartAsync();
        return relay;
    }

    /// <summary>Forgets the requests so far, and takes one fault for each of the next ones.</summary>
    public void Prepare(JsonArray faults)
    {
        Requests.Clear();
        _faults = new(faults);
    }

    public ValueTask DisposeAsync() => _app.DisposeAsync();

    private async Task HandleAsync(HttpContext http)
    {
        var target = http.Features.GetRequiredFeature<IHttpRequestFeature>().RawTarget[Prefix.Length..];
        using var reader = new StreamReader(http.Request.Body);
        var body = await reader.ReadToEndAsync();
        Requests.Enqueue((target, body, Stopwatch.GetTimestamp()));
        _faults.TryDequeue(out var fault);
        if (fault is JsonObject canned)
        {
            http.Response.StatusCode = (int)canned["status"]!;
            http.Response.Headers.RetryAfter = (string?)canned["retryAfter"];
            http.Response.Headers.Location = $"{Prefix}/v1/me";
            await http.Response.WriteAsync(canned["body"]?.ToString() ?? "");
            return;
        }

        if ((string?)fault == "silence")
        {
            await Task.Delay(Timeout.Infinite, http.RequestAborted);
        }

        var key = http.Request.Headers.Authorization.ToString()["Bearer ".Length..];
        using var reply = await _server.SendAsync(new HttpMethod(http.Request.Method), target, key, body is "" ? null : body);
        if ((string?)fault == "drop")
        {
            http.Abort();
            return;
        }

        http.Response.StatusCode = (int)reply.StatusCode;
        await reply.Content.CopyToAsync(http.Response.Body);
    }
}
