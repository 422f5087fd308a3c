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
            BackoffType = DelayBackoffType.Exponential,
            UseJitter = true,
            Delay = options.RetryDelay,
            MaxDelay = options.MaxRetryDelay,
            DelayGenerator = retry => ValueTask.FromResult(RetryAfter(retry.Outcome.Exception)),
            ShouldHandle = retry => ValueTask.FromResult(IsWorthRepeating(retry.Outcome, options.MaxRetryDelay)),
        };
        return new ResiliencePipelineBuilder { TimeProvider = options.TimeProvider }.AddRetry(strategy).Build();
    }

    private static bool IsWorthRepeating(Outcome<object> outcome, TimeSpan longestPause) =>
        outcome.Result is Answer { IsWorthRepeating: true }
        || (Problems.IsTransient(outcome.Exception) && (RetryAfter(outcome.Exception) ?? TimeSpan.Zero) <= longestPause);

    private static TimeSpan? RetryAfter(Exception? exception) => (exception as LolipopUnavailableException)?.RetryAfter;
}
