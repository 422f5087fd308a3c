using System.Net.Http.Headers;
using System.Text;
using System.Text.Json;
using System.Text.Json.Nodes;
using Lolipop.Testing;

namespace Lolipop.Silo.Tests.Support;

/// <summary>
/// Plain HTTP with one key, under one route. It shares nothing with the server's types, so tests see the real contract.
/// </summary>
public sealed record Api(HttpClient Http, Func<Uri> Server, string? Key, string Route = "")
{
    public string Tenant { get; init; } = "";

    public Api Root => this with { Route = "" };

    public Task<Reply> GetAsync(string path = "") => SendAsync("GET", path);

    public Task<Reply> PostAsync(string path, object? body = null) => SendAsync("POST", path, body);

    public Task<Reply> PutAsync(string path, object body) => SendAsync("PUT", path, body);

    public Task<Reply> DeleteAsync(string path = "") => SendAsync("DELETE", path);

    /// <summary>Sends content as it is, a string as the JSON that it holds, and anything else serialized.</summary>
    public async Task<Reply> SendAsync(string method, string path, object? body = null)
    {
        using var request = new HttpRequestMessage(new HttpMethod(method), new Uri(Server(), Route + path));
        request.Headers.Authorization = Key is null ? null : new AuthenticationHeaderValue("Bearer", Key);
        request.Content = body is null or HttpContent
            ? body as HttpContent
            : new StringContent(body as string ?? JsonSerializer.Serialize(body), Encoding.UTF8, "application/json");
        request.Headers.ExpectContinue = request.Content?.Headers.ContentLength > 1 << 20;
        using var response = await Http.SendAsync(request);
        return new Reply(
            (int)response.StatusCode,
            response.Content.Headers.ContentType?.MediaType,
            response.Headers.RetryAfter,
            await response.Content.ReadAsStringAsync());
    }

    public async Task<Api> CreateAsync(string route, object spec)
    {
        Assert.Equal(201, (await PutAsync(route, spec)).Succeeded().Status);
        return this with { Route = route };
    }

    public Task<Reply> StartAsync(string id, object? context = null) => PostAsync("/episodes", new { id, context });

    public Task<Reply> StepAsync(string id, int step, double reward, string? next) =>
        PostAsync($"/episodes/{id}/steps", new { step, reward, next });

    public Task<Reply> FinishAsync(string id, params object[] steps) => PostAsync($"/episodes/{id}/outcome", new { steps });

    public async Task<long> CountAsync(string status) => (await GetAsync().Ok())["episodes"]!.Whole(status);

    /// <summary>Reads the status until it meets a condition.</summary>
    public async Task<JsonNode> UntilAsync(Func<JsonNode, bool> condition)
    {
        JsonNode? status = null;
        await Eventually.TrueAsync(async () => condition(status = await GetAsync().Ok()), () => $"The status was {status}.");
        return status!;
    }
}

public sealed record Reply(int Status, string? ContentType, RetryConditionHeaderValue? RetryAfter, string Body)
{
    public Reply Succeeded()
    {
        Assert.True(Status < 300, $"Got {Status}: {Body}");
        return this;
    }
}

public static class Replies
{
    public static async Task<JsonNode> Ok(this Task<Reply> reply) =>
        JsonNode.Parse((await reply).Succeeded().Body is [_, ..] body ? body : "{}")!;

    /// <summary>Asserts a problem reply with this status and code, whose detail holds each of the words.</summary>
    public static async Task Refused(this Task<Reply> pending, int status, string code, params string[] words)
    {
        var reply = await pending;
        Assert.True(reply.Status == status, $"Expected {status}, and got {reply.Status}: {reply.Body}");
        Assert.Equal("application/problem+json", reply.ContentType);
        Assert.Equal(status is 429 or 503, reply.RetryAfter is not null);
        var problem = JsonNode.Parse(reply.Body)!;
        Assert.Equal(code, problem.Text("code"));
        Assert.All(words, word => Assert.Contains(word, problem.Text("detail"), StringComparison.Ordinal));
    }

    public static string Text(this JsonNode node, string field) => node[field]!.GetValue<string>();

    public static long Whole(this JsonNode node, string field) => node[field]!.GetValue<long>();

    public static double Number(this JsonNode node, string field) => node[field]!.GetValue<double>();

    public static JsonNode[] Items(this JsonNode node, string field) => [.. node[field]!.AsArray().Select(item => item!)];
}
