using System.Collections.Concurrent;
using Lolipop.Grains.Scheduling;
using Lolipop.Silo.Hosting;
using Lolipop.Testing.Processes;
using Microsoft.Extensions.DependencyInjection;
using Microsoft.Extensions.Logging;

namespace Lolipop.Cluster.Tests.InProcess;

/// <summary>The real server inside the test's process, called over loopback. It keeps the errors that it logs.</summary>
internal sealed class InProcessServer : IServer, IAsyncDisposable
{
    private readonly ErrorLog _errors = new();
    private LolipopServer? _server;

    public string DataFolder { get; init; } = "";

    public LolipopClusterOptions? Cluster { get; init; }

    public GrainSettings Settings { get; init; } = new();

    public string Log => string.Join('\n', _errors.Lines);

    public async Task StartAsync(Action<IServiceCollection>? configure = null, CancellationToken cancellation = default) =>
        _server = await LolipopServer.StartAsync(
            new()
            {
                AdminKey = ServerProcess.AdminKey,
                Urls = "http://127.0.0.1:0",
                DataFolder = DataFolder,
                Cluster = Cluster,
                Grains = Settings,
                LogLevel = LogLevel.Error,
                ConfigureServices = services =>
                {
                    services.AddLogging(logging => logging.ClearProviders().AddProvider(_errors));
                    configure?.Invoke(services);
                },
            },
            cancellation);

    public Task<HttpResponseMessage> SendAsync(
        HttpMethod method, string path, string key, object? body = null, CancellationToken cancellation = default) =>
        ServerProcess.SendAsync(
            method, new Uri(_server?.Url ?? throw new HttpRequestException("It hasn't started."), path), key, body, cancellation);

    public async ValueTask DisposeAsync()
    {
        if (_server is not null)
        {
            await _server.DisposeAsync();
        }

        _errors.Dispose();
    }

    private sealed class ErrorLog : ILoggerProvider, ILogger
    {
        public ConcurrentQueue<string> Lines { get; } = [];

        public ILogger CreateLogger(string categoryName) => this;

        public IDisposable? BeginScope<TState>(TState state)
            where TState : notnull => null;

        public bool IsEnabled(LogLevel logLevel) => true;

        public void Log<TState>(
            LogLevel logLevel, EventId eventId, TState state, Exception? exception, Func<TState, Exception?, string> formatter)
        {
            // Orleans logs every injected fault, and writing out each stack trace would take most of a run's time.
            var line = formatter(state, exception);
            Lines.Enqueue(line.Contains("failed unexpectedly") ? $"{line} {exception}".ReplaceLineEndings(" ") : line);
        }

        public void Dispose()
        {
        }
    }
}
