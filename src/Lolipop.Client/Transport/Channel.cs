using System.Diagnostics;
using System.Net.Http.Headers;
using System.Runtime.CompilerServices;
using System.Security.Authentication;
using System.Text.Json;
using System.Text.Json.Nodes;
using System.Text.Json.Serialization;
using System.Text.Json.Serialization.Metadata;
using Polly;

namespace Lolipop.Client.Transport;

/// <summary>The one path from the SDK to the server: the key, timeouts, retries, errors and traces.</summary>
internal sealed class Channel
{
    public const string ActivitySourceName = "Lolipop.Client";

    private static readonly ActivitySource Traces = new(ActivitySourceName);
    private static readonly HttpClient LocalHttp = new(CreateHandler(isLocal: true)) { Timeout = Timeout.InfiniteTimeSpan };
    private static readonly HttpClient RemoteHttp = new(CreateHandler(isLocal: false)) { Timeout = Timeout.InfiniteTimeSpan };

    private readonly Uri _root;
    private readonly HttpClient _http;
    private readonly AuthenticationHeaderValue _authorization;
    private readonly ResiliencePipeline _retries;
    private readonly JsonSerializerContext _contracts;

    public Channel(Uri url, string key, LolipopClientOptions options, JsonSerializerContext contracts)
    {
        ArgumentNullException.ThrowIfNull(url);
        ArgumentException.ThrowIfNullOrWhiteSpace(key);
        if (!url.IsAbsoluteUri || url.Scheme is not ("http" or "https"))
        {
            throw new ArgumentException($"The URL is '{url}', but must start with http:// or https://.", nameof(url));
        }

        if (key.AsSpan().Trim().ContainsAnyExceptInRange(' ', '~'))
        {
            throw new ArgumentException("The key holds a character that no key has. Copy it again.", nameof(key));
        }

        _root = new Uri(url.GetLeftPart(UriPartial.Path).TrimEnd('/') + "/");
        _authorization = new AuthenticationHeaderValue("Bearer", key.Trim());
        Options = options.ValidatedCopy();
        _http = Options.HttpClient ?? (url.IsLoopback ? LocalHttp : RemoteHttp);
        _retries = Retries.Create(Options);
        _contracts = contracts;
    }

    public LolipopClientOptions Options { get; }

    public static SocketsHttpHandler CreateHandler(bool isLocal) => new()
    {
        // Following a redirect would turn a POST into a GET, and lose a report.
        AllowAutoRedirect = false,

        // A proxy named by HTTP_PROXY would look for a loopback address on its own machine.
        UseProxy = !isLocal,
        UseCookies = false,

        // Renewing connections picks up DNS changes.
        PooledConnectionLifetime = TimeSpan.FromMinutes(2),
    };

    public static NotSupportedException NotOverridden() => new("This client is a fake. Override the method that was called.");

    public Call Post<T>(Route route, T body, [CallerMemberName] string operation = "") =>
        new(HttpMethod.Post, route, operation) { Body = JsonBody(body) };

    public Call Put<T>(Route route, T body, [CallerMemberName] string operation = "") =>
        new(HttpMethod.Put, route, operation) { Body = JsonBody(body) };

    public JsonObject ToJson<T>(T body) => JsonSerializer.SerializeToNode(body, Contract<T>())!.AsObject();

    public T Read<T>(JsonElement json) => Wire.Read(json, Contract<T>());

    public async Task<T> SendAsync<T>(Call call, CancellationToken token) =>
        Read<T>(await SendAsync(call, token).ConfigureAwait(false));

    /// <summary>Reads a reply of the form <c>{property: [items]}</c>.</summary>
    public async Task<IReadOnlyList<T>> ListAsync<T>(Call call, string property, CancellationToken token) =>
        [.. Wire.Items(await SendAsync(call, token).ConfigureAwait(false), property).Select(Read<T>)];

    public async Task<JsonElement> SendAsync(Call call, CancellationToken token)
    {
        var answer = await RunAsync(call, ReadAsync, token).ConfigureAwait(false);
        return answer.Json;

        async Task<Answer> ReadAsync(HttpResponseMessage response, CancellationToken attempt)
        {
            using (response)
            {
                var json = Wire.Parse(await response.Content.ReadAsByteArrayAsync(attempt).ConfigureAwait(false));
                return new Answer(json, call.IsWorthRepeating?.Invoke(json) ?? false);
            }
        }
    }

    /// <summary>Returns the body as it arrives. Disposing the stream frees the connection.</summary>
    public Task<Stream> DownloadAsync(Call call, CancellationToken token) =>
        RunAsync(call with { IsLong = true }, (response, attempt) => response.Content.ReadAsStreamAsync(attempt), token);

    public async Task DeleteAsync(Call call, CancellationToken token)
    {
        var mayHaveDeleted = false;
        await RunAsync(call, AttemptDeleteAsync, token).ConfigureAwait(false);

        async ValueTask<bool> AttemptDeleteAsync(CancellationToken attempt)
        {
            try
            {
                return await AttemptAsync(call with { IsLong = true }, Discard, attempt).ConfigureAwait(false);
            }
            catch (LolipopNotFoundException) when (mayHaveDeleted)
            {
                return true;
            }
            catch (LolipopUnavailableException failure) when (failure.Status != 429)
            {
                mayHaveDeleted = true;
                throw;
            }
        }

        static Task<bool> Discard(HttpResponseMessage response, CancellationToken attempt)
        {
            response.Dispose();
            return Task.FromResult(true);
        }
    }

    private JsonTypeInfo<T> Contract<T>() => (JsonTypeInfo<T>)_contracts.GetTypeInfo(typeof(T))!;

    // Serialized once, so that every attempt sends the same bytes even if the caller's objects change meanwhile.
    private Func<HttpContent> JsonBody<T>(T body)
    {
        var bytes = JsonSerializer.SerializeToUtf8Bytes(body, Contract<T>());
        return () => new ByteArrayContent(bytes) { Headers = { ContentType = new MediaTypeHeaderValue("application/json") } };
    }

    private Task<T> RunAsync<T>(Call call, Func<HttpResponseMessage, CancellationToken, Task<T>> read, CancellationToken token) =>
        RunAsync(call, attempt => AttemptAsync(call, read, attempt), token);

    private async Task<T> RunAsync<T>(Call call, Func<CancellationToken, ValueTask<T>> attempt, CancellationToken token)
    {
        using var activity = Traces.StartActivity(call.Operation, ActivityKind.Client);
        try
        {
            var retries = call.IsRepeatable ? _retries : ResiliencePipeline.Empty;
            return await retries.ExecuteAsync(attempt, token).ConfigureAwait(false);
        }
        catch (LolipopException failure)
        {
            activity?.SetStatus(ActivityStatusCode.Error).SetTag("error.type", failure.Code);
            throw;
        }
    }

    private async ValueTask<T> AttemptAsync<T>(
        Call call, Func<HttpResponseMessage, CancellationToken, Task<T>> read, CancellationToken token)
    {
        var patience = call.IsLong ? Timeout.InfiniteTimeSpan : Options.AttemptTimeout;
        using var timeout = new CancellationTokenSource(patience, Options.TimeProvider);
        using var attempt = CancellationTokenSource.CreateLinkedTokenSource(token, timeout.Token);
        using var request = CreateRequest(call);
        try
        {
            var response = await _http.SendAsync(request, HttpCompletionOption.ResponseHeadersRead, attempt.Token)
                .ConfigureAwait(false);
            if (response.IsSuccessStatusCode)
            {
                return await read(response, attempt.Token).ConfigureAwait(false);
            }

            using (response)
            {
                throw await Problems.ReadAsync(response, Options.TimeProvider, attempt.Token).ConfigureAwait(false);
            }
        }
        catch (OperationCanceledException failure) when (!token.IsCancellationRequested)
        {
            throw new LolipopUnavailableException(0, "timeout", $"Lolipop at {_root.Authority} did not answer in time.", failure);
        }
        catch (HttpRequestException failure) when (failure.InnerException is AuthenticationException { Message: var why })
        {
            var message = $"The TLS handshake with {_root.Authority} failed: {why.TrimEnd('.')}. Check that the URL is an https "
                + "one of the server, and that this machine trusts its certificate, which on Linux SSL_CERT_FILE can name.";
            throw new LolipopException(0, "tls_failed", message, failure);
        }
        catch (Exception failure) when (failure is HttpRequestException or IOException)
        {
            var cause = failure.GetBaseException().Message.TrimEnd('.');
            var message = $"Lolipop at {_root.Authority} can't be reached: {cause}. Check the URL, and that it is running.";
            throw new LolipopUnavailableException(0, "unreachable", message, failure);
        }
    }

    private HttpRequestMessage CreateRequest(Call call)
    {
        var request = new HttpRequestMessage(call.Method, new Uri(_root, call.Route.Path)) { Content = call.Body?.Invoke() };
        request.Headers.Authorization = _authorization;

        // A wrong key or name is then refused before gigabytes are sent.
        request.Headers.ExpectContinue = request.Content is Upload ? true : null;
        return request;
    }
}
