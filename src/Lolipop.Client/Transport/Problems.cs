using System.Text.Json;
using System.Text.Json.Serialization;

namespace Lolipop.Client.Transport;

/// <summary>Turns the server's errors into typed exceptions, and says which are worth another attempt.</summary>
internal static class Problems
{
    public const string UnexpectedReply = "unexpected_reply";
    public const string JobBusy = "job_busy";

    public static async Task<LolipopException> ReadAsync(HttpResponseMessage response, TimeProvider time, CancellationToken token)
    {
        var status = (int)response.StatusCode;
        var retryAfter = response.Headers.RetryAfter?.Delta ?? (response.Headers.RetryAfter?.Date - time.GetUtcNow());
        var body = await response.Content.ReadAsByteArrayAsync(token).ConfigureAwait(false);
        var problem = TryParse(body) ?? new Problem(
            status, UnexpectedReply, $"The reply was HTTP {status} and did not come from Lolipop. Check the URL and any proxy.");
        return ToException(problem with { Status = status }, retryAfter < TimeSpan.Zero ? TimeSpan.Zero : retryAfter);
    }

    public static LolipopException ToException(Problem problem, TimeSpan? retryAfter = null)
    {
        var (status, code, detail) = problem;
        return status switch
        {
            400 or 413 or 415 => new LolipopInvalidRequestException(status, code, detail),
            401 or 403 => new LolipopAccessException(status, code, detail),
            404 when code != UnexpectedReply => new LolipopNotFoundException(code, detail),
            409 => new LolipopConflictException(code, detail),
            408 or 429 or >= 500 => new LolipopUnavailableException(status, code, detail) { RetryAfter = retryAfter },
            _ => new LolipopException(status, code, detail),
        };
    }

    /// <summary>Quotas and damage clear only when someone acts, and a busy job may wait for this caller's own reports.</summary>
    public static bool IsTransient(Exception? exception) =>
        exception is LolipopUnavailableException { Code: not ("quota_exceeded" or "damaged" or JobBusy) };

    private static Problem? TryParse(byte[] body)
    {
        try
        {
            return JsonSerializer.Deserialize(
                body, ProblemContext.Default.Problem) is { Code: not null, Detail: not null } problem
                ? problem
                : null;
        }
        catch (JsonException)
        {
            return null;
        }
    }
}

internal sealed record Problem(int Status, string Code, string Detail);

[JsonSourceGenerationOptions(PropertyNamingPolicy = JsonKnownNamingPolicy.CamelCase)]
[JsonSerializable(typeof(Problem))]
internal sealed partial class ProblemContext : JsonSerializerContext;
