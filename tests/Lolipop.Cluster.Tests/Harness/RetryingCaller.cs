using System.Collections.Concurrent;
using System.Net;
using System.Text.Json.Nodes;
using Lolipop.Testing;
using Lolipop.Testing.Processes;

namespace Lolipop.Cluster.Tests.Harness;

/// <summary>A client behind a load balancer: it repeats a request, on each server in turn, until the outcome is known.</summary>
internal sealed class RetryingCaller(Func<IReadOnlyList<IServer>> servers, string key, CancellationToken stop = default)
{
    private static readonly TimeSpan Patience = TimeSpan.FromSeconds(5);

    private int _turn;
    private int _retries;

    public RetryingCaller(IServer server, string key)
        : this(() => [server], key)
    {
    }

    public int Retries => _retries;

    /// <summary>
    /// The requests that got 500. They are repeated too, so that a long run still reaches its verdict on the data.
    /// </summary>
    public ConcurrentQueue<string> Bugs { get; } = [];

    public Task<JsonNode> GetAsync(string path) => SendAsync(HttpMethod.Get, path, null);

    public Task<JsonNode> PostAsync(string path, object body) => SendAsync(HttpMethod.Post, path, body);

    /// <summary>Deletes something. It may be gone already, if the reply to an earlier try was lost.</summary>
    public async Task DeleteAsync(string path)
    {
        try
        {
            await SendAsync(HttpMethod.Delete, path, null);
        }
        catch (RefusedException refusal) when (refusal.Message.Contains("_not_found", StringComparison.Ordinal))
        {
        }
    }

    /// <summary>With the admin key, creates a tenant and returns an owner's key.</summary>
    public async Task<string> CreateTenantAsync(string tenant)
    {
        await SendAsync(HttpMethod.Put, $"/v1/tenants/{tenant}", "{}");
        return (string)(await PostAsync($"/v1/tenants/{tenant}/keys", new { role = "owner" }))["key"]!;
    }

    /// <exception cref="RefusedException">A server gave a final answer other than success.</exception>
    public async Task<JsonNode> SendAsync(HttpMethod method, string path, object? body)
    {
        JsonNode? answer = null;
        var lastFailure = "";
        await Eventually.TrueAsync(
            async () => (answer = await TryOnceAsync()) is not null, () => $"{method} {path}: {lastFailure}");
        return answer!;

        async Task<JsonNode?> TryOnceAsync()
        {
            stop.ThrowIfCancellationRequested();
            using var patience = new CancellationTokenSource(Patience);
            var known = servers();
            var server = known[Interlocked.Increment(ref _turn) % known.Count];
            try
            {
                using var reply = await server.SendAsync(method, path, key, body, patience.Token);
                var text = await reply.Content.ReadAsStringAsync();
                if (reply.StatusCode is HttpStatusCode.InternalServerError)
                {
                    Bugs.Enqueue($"{method} {path} got 500:\n{await LoggedCauseAsync(server)}");
                }
                else if (reply.StatusCode is not (HttpStatusCode.ServiceUnavailable or HttpStatusCode.TooManyRequests))
                {
                    var json = reply.IsSuccessStatusCode
                        ? JsonNode.Parse(text is "" ? "{}" : text)!
                        : throw new RefusedException($"{method} {path}: {text}");
                    if (!HasItemToRepeat(json))
                    {
                        return json;
                    }
                }

                lastFailure = text;
            }
            catch (Exception error) when (error is HttpRequestException or OperationCanceledException or IOException)
            {
                lastFailure = error.Message;
            }

            Interlocked.Increment(ref _retries);
            return null;
        }
    }

    private static async Task<string> LoggedCauseAsync(IServer server)
    {
        // The log is written in the background.
        await Task.Delay(TimeSpan.FromSeconds(1));
        return server.Log.Split('\n')
            .LastOrDefault(line => line.Contains("failed unexpectedly") || line.Contains("is damaged"), "");
    }

    private static bool HasItemToRepeat(JsonNode reply) =>
        ((JsonNode?[])[reply["started"], reply["outcomes"]]).OfType<JsonArray>().SelectMany(items => items)
        .Any(item => (int?)item!["error"]?["status"] is 429 or 503);
}

internal sealed class RefusedException(string message) : Exception(message);
