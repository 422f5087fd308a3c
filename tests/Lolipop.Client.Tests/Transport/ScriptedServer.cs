using System.Net;
using System.Text.Json;

namespace Lolipop.Client.Tests.Transport;

/// <summary>Stands in for the network, for the faults that a healthy server won't produce. The last reply repeats.</summary>
internal sealed class ScriptedServer(params Func<CancellationToken, Task<HttpResponseMessage>>[] replies) : HttpMessageHandler
{
    public const string Decision = """{"id": "e1", "action": "retry", "probability": 0.5}""";

    public static Func<CancellationToken, Task<HttpResponseMessage>> Refused { get; } =
        _ => throw new HttpRequestException("Connection refused");

    public static Func<CancellationToken, Task<HttpResponseMessage>> Silence { get; } =
        token => new TaskCompletionSource<HttpResponseMessage>().Task.WaitAsync(token);

    public List<(string Url, string Body)> Requests { get; } = [];

    public static Func<CancellationToken, Task<HttpResponseMessage>> Answer(
        int status, string body, TimeSpan? retryAfter = null) =>
        _ => Task.FromResult(new HttpResponseMessage((HttpStatusCode)status)
        {
            Content = new StringContent(body),
            Headers = { RetryAfter = retryAfter is { } pause ? new(pause) : null },
        });

    public static Func<CancellationToken, Task<HttpResponseMessage>> Problem(
        int status, string code, TimeSpan? retryAfter = null) =>
        Answer(status, JsonSerializer.Serialize(new { status, code, detail = $"About {code}." }), retryAfter);

    /// <summary>A client that retries twice without a pause, unless told otherwise.</summary>
    public LolipopClient Client(Action<LolipopClientOptions>? configure = null)
    {
        var options = new LolipopClientOptions { HttpClient = new HttpClient(this), MaxRetries = 2, RetryDelay = TimeSpan.Zero };
        configure?.Invoke(options);
        return new LolipopClient(new Uri("http://lolipop.invalid/prefix"), "key", options);
    }

    public LearnerClient Learner(Action<LolipopClientOptions>? configure = null) => Client(configure).GetLearner("dunning");

    protected override async Task<HttpResponseMessage> SendAsync(HttpRequestMessage request, CancellationToken cancellationToken)
    {
        var body = request.Content is null ? "" : await request.Content.ReadAsStringAsync(cancellationToken);
        Requests.Add((request.RequestUri!.AbsoluteUri, body));
        return await replies[Math.Min(Requests.Count, replies.Length) - 1](cancellationToken);
    }
}
