namespace Lolipop.Client;

/// <summary>A call that the server refused or did not answer. The message names the cause and the fix.</summary>
/// <param name="status">The HTTP status, or 0 when no reply came.</param>
/// <param name="code">The stable name of the error.</param>
/// <param name="message">The cause and the fix.</param>
/// <param name="innerException">The failure underneath, if any.</param>
public class LolipopException(int status, string code, string message, Exception? innerException = null)
    : Exception(message, innerException)
{
    /// <summary>The HTTP status, or 0 when no reply came.</summary>
    public int Status { get; } = status;

    /// <summary>The stable name of the error. Branch on this, never on the message.</summary>
    public string Code { get; } = code;
}

/// <summary>The request is invalid or too large (400, 413, 415), and changed nothing.</summary>
public sealed class LolipopInvalidRequestException(int status, string code, string message)
    : LolipopException(status, code, message);

/// <summary>The key is unknown (401), or its role does not allow the call (403).</summary>
public sealed class LolipopAccessException(int status, string code, string message) : LolipopException(status, code, message);

/// <summary>The key's tenant has no such thing (404).</summary>
public sealed class LolipopNotFoundException(string code, string message) : LolipopException(404, code, message);

/// <summary>The request contradicts what the server has recorded (409), and changed nothing.</summary>
public sealed class LolipopConflictException(string code, string message) : LolipopException(409, code, message);

/// <summary>
/// The server could not be reached, or stayed busy or broken through every retry (429, 5xx).
/// The request may have been recorded. Sending a start or a report again is safe.
/// </summary>
public sealed class LolipopUnavailableException(int status, string code, string message, Exception? innerException = null)
    : LolipopException(status, code, message, innerException)
{
    /// <summary>How long the server asked callers to wait, if it did.</summary>
    public TimeSpan? RetryAfter { get; init; }
}
