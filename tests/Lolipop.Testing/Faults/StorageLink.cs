using System.Net;
using Azure.Core;
using Azure.Core.Pipeline;

namespace Lolipop.Testing.Faults;

/// <summary>A request on its way to storage. Each call of <paramref name="Deliver"/> has storage carry it out.</summary>
public sealed record StorageRequest(
    HttpMethod Method, Uri Url, Func<Task<HttpResponseMessage>> Deliver, CancellationToken Cancellation)
{
    public override string ToString() => $"{Method} {Uri.UnescapeDataString(Url.PathAndQuery)}";
}

/// <summary>The network between Azure's client library and storage, on which a test delays, drops or repeats requests.</summary>
public sealed class StorageLink(HttpMessageHandler storage) : HttpMessageHandler
{
    private readonly HttpMessageInvoker _storage = new(storage, disposeHandler: false);

    /// <summary>Decides what becomes of each request. By default it is delivered.</summary>
    public Func<StorageRequest, Task<HttpResponseMessage>> Rule { get; set; } = request => request.Deliver();

    /// <summary>What Azure answers when an account is past its limits.</summary>
    public static HttpResponseMessage ServerBusy() =>
        new(HttpStatusCode.ServiceUnavailable) { Headers = { { "x-ms-error-code", "ServerBusy" } } };

    /// <summary>Sends a client's requests this way.</summary>
    public void Carry(ClientOptions options) => options.Transport = new HttpClientTransport(this);

    protected override async Task<HttpResponseMessage> SendAsync(HttpRequestMessage request, CancellationToken cancellationToken)
    {
        var body = request.Content is null ? null : await request.Content.ReadAsByteArrayAsync(cancellationToken);
        var headers = request.Headers.Concat(request.Content?.Headers.AsEnumerable() ?? []).ToList();
        return await Rule(new(request.Method, request.RequestUri!, DeliverAsync, cancellationToken));

        Task<HttpResponseMessage> DeliverAsync()
        {
            var copy = new HttpRequestMessage(request.Method, request.RequestUri);
            copy.Content = body is null ? null : new ByteArrayContent(body);
            foreach (var (name, values) in headers)
            {
                if (!copy.Headers.TryAddWithoutValidation(name, values))
                {
                    copy.Content?.Headers.TryAddWithoutValidation(name, values);
                }
            }

            return _storage.SendAsync(copy, CancellationToken.None);
        }
    }

    protected override void Dispose(bool disposing)
    {
        _storage.Dispose();
        base.Dispose(disposing);
    }
}
