using System.Text.Json;
using Polly;
using Polly.Retry;

namespace Lolipop.Client.Transport;

/// <summary>A successful reply, and whether a part of it failed for the moment.</summary>
internal sealed record Answer(JsonElement Json, bool IsWorthRepeating);

/// <summary>When, and after what pause, a call that is safe to repeat is tried again.</summary>
internal static class Retries
{
    public static ResiliencePipeline Create(LolipopClientOptions options)
    {
        if (options.MaxRetries == 0)
        {
            return ResiliencePipeline.Empty;
        }

        var strategy = new RetryStrategyOptions
        {
            MaxRetryAttempts = options.MaxRetries,
            DelayGenerator = retry =>
                ValueTask.FromResult<TimeSpan?>(Pause(options, retry.AttemptNumber, RetryAfter(retry.Outcome.Exception))),
            ShouldHandle = retry => ValueTask.FromResult(IsWorthRepeating(retry.Outcome, options.MaxRetryDelay)),
        };
        return new ResiliencePipelineBuilder { TimeProvider = options.TimeProvider }.AddRetry(strategy).Build();
    }

    /// <summary>
    /// The server's <c>Retry-After</c> can lengthen a pause but not shorten it, or retries would end before a failover does.
    /// Polly's own backoff gives way to a generated delay, and its jitter has no floor.
    /// </summary>
    private static TimeSpan Pause(LolipopClientOptions options, int retries, TimeSpan? asked)
    {
        var jitter = 0.75 + (Random.Shared.NextDouble() / 2);
        var backoff = Math.Min(options.RetryDelay.Ticks * Math.Pow(2, retries) * jitter, options.MaxRetryDelay.Ticks);
        return TimeSpan.FromTicks(Math.Max((long)backoff, asked?.Ticks ?? 0));
    }

    private static bool IsWorthRepeating(Outcome<object> outcome, TimeSpan longestPause) =>
        outcome.Result is Answer { IsWorthRepeating: true }
        || (Problems.IsTransient(outcome.Exception) && (RetryAfter(outcome.Exception) ?? TimeSpan.Zero) <= longestPause);

    private static TimeSpan? RetryAfter(Exception? exception) => (exception as LolipopUnavailableException)?.RetryAfter;
}
