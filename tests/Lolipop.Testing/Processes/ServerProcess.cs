using System.Net.Http.Json;
using System.Text;
using System.Text.Json;

namespace Lolipop.Testing.Processes;

/// <summary>A real <c>lolipop serve</c> on loopback, which can be stopped and started again at the same address.</summary>
public sealed class ServerProcess : IServer, IAsyncDisposable
{
    public const string AdminKey = "test-admin-key-0123456789abcdef";
    public const string MetricsKey = "test-metrics-key-0123456789abcdef";

    private static readonly HttpClient Http = new() { Timeout = Eventually.Limit };

    private readonly string[] _arguments;
    private readonly Dictionary<string, string> _environment;
    private ChildProcess? _process;

    /// <summary>Describes a server without starting it. The arguments follow <c>serve --urls URL</c>.</summary>
    public ServerProcess(IEnumerable<string> arguments, IReadOnlyDictionary<string, string>? environment = null)
    {
        _arguments = ["serve", "--urls", Url.GetLeftPart(UriPartial.Authority), .. arguments];
        _environment = new(environment ?? new Dictionary<string, string>());
        _environment.TryAdd("LOLIPOP_ADMIN_KEY", AdminKey);
        _environment.TryAdd("LOLIPOP_METRICS_KEY", MetricsKey);
    }

    public Uri Url { get; } = new($"http://127.0.0.1:{Loopback.FreePort()}");

    /// <summary>A command that runs the one that follows it, through which the server is started.</summary>
    public string[] Launcher { get; init; } = [];

    /// <summary>The <c>lolipop.dll</c> of another build, to run in place of this one's from the next start.</summary>
    public string? Tool { get; set; }

    public ChildProcess Process => _process ?? throw new InvalidOperationException("The server hasn't been started.");

    public string Log => _process?.Output ?? "";

    /// <summary>Starts a server on SQLite and waits until it is ready.</summary>
    public static async Task<ServerProcess> StartEmbeddedAsync(
        string dataFolder, IReadOnlyDictionary<string, string>? environment = null)
    {
        var server = new ServerProcess(["--data", dataFolder], environment);
        await server.StartAsync();
        return server;
    }

    /// <summary>Describes one silo of a cluster without starting it.</summary>
    public static ServerProcess Silo(string connectionString, string clusterId) => new(
        ["--storage", "azure", "--cluster-id", clusterId, "--silo-port", $"{Loopback.FreePort()}"],
        new Dictionary<string, string> { ["LOLIPOP_AZURE_STORAGE"] = connectionString });

    /// <summary>Starts the server, first killing it if it is running, and waits until it is ready.</summary>
    public async Task StartAsync()
    {
        await DisposeAsync();
        _process = ChildProcess.StartLolipop(_arguments, _environment, Launcher, Tool);
        try
        {
            await _process.UntilAsync(IsReadyAsync);
        }
        catch
        {
            await DisposeAsync();
            throw;
        }
    }

    /// <summary>Sends SIGTERM and waits for a clean exit.</summary>
    public async Task StopAsync()
    {
        await Process.SignalAsync("TERM");
        await Process.SucceedAsync();
    }

    public async Task<bool> IsReadyAsync()
    {
        try
        {
            using var reply = await Http.GetAsync(new Uri(Url, "/readyz"));
            return reply.IsSuccessStatusCode;
        }
        catch (HttpRequestException)
        {
            return false;
        }
    }

    public Task<HttpResponseMessage> SendAsync(
        HttpMethod method, string path, string key, object? body = null, CancellationToken cancellation = default) =>
        SendAsync(method, new Uri(Url, path), key, body, cancellation);

    /// <summary>Sends one request to any server.</summary>
    public static async Task<HttpResponseMessage> SendAsync(
        HttpMethod method, Uri url, string key, object? body, CancellationToken cancellation)
    {
        using var request = new HttpRequestMessage(method, url);
        request.Headers.Authorization = new("Bearer", key);
        request.Content = body is null ? null : new StringContent(
            body as string ?? JsonSerializer.Serialize(body, JsonSerializerOptions.Web), Encoding.UTF8, "application/json");
        return await Http.SendAsync(request, cancellation);
    }

    /// <summary>Sends one request that must succeed, and returns the reply's JSON.</summary>
    public async Task<JsonElement> CallAsync(HttpMethod method, string path, string key, object? body = null)
    {
        using var reply = await SendAsync(method, path, key, body);
        return reply.IsSuccessStatusCode
            ? reply.Content.Headers.ContentType is null ? default : await reply.Content.ReadFromJsonAsync<JsonElement>()
            : throw new HttpRequestException(
                $"{method} {path}: {await reply.Content.ReadAsStringAsync()}", null, reply.StatusCode);
    }

    /// <summary>Creates a tenant and returns an owner's key.</summary>
    public async Task<string> CreateTenantAsync(string tenant, object? quotas = null)
    {
        await CallAsync(HttpMethod.Put, $"/v1/tenants/{tenant}", AdminKey, quotas ?? "{}");
        var created = await CallAsync(HttpMethod.Post, $"/v1/tenants/{tenant}/keys", AdminKey, new { role = "owner" });
        return created.GetProperty("key").GetString()!;
    }

    public async ValueTask DisposeAsync()
    {
        if (Interlocked.Exchange(ref _process, null) is { } running)
        {
            await running.DisposeAsync();
        }
    }
}
