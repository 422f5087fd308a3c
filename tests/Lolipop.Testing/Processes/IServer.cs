namespace Lolipop.Testing.Processes;

/// <summary>A server that a test calls, whether in another process or in its own.</summary>
public interface IServer
{
    /// <summary>The latest lines of its log.</summary>
    string Log { get; }

    /// <summary>Sends one request, with no retry. A body that is a string is taken to be JSON already.</summary>
    Task<HttpResponseMessage> SendAsync(
        HttpMethod method, string path, string key, object? body = null, CancellationToken cancellation = default);
}
