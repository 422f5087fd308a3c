using Azure.Core;
using Azure.Core.Pipeline;

namespace Lolipop.Storage.AzureStorage;

/// <summary>
/// Retries for a long copy, which nobody else would repeat: each request outlasts about a minute of throttling or failure. An
/// account that has never answered is probably misnamed, and gets only a few tries.
/// </summary>
internal sealed class PatientRetryPolicy()
    : RetryPolicy(MostRetries, DelayStrategy.CreateExponentialDelayStrategy(FirstPause, LongestPause))
{
    private const int MostRetries = 12;
    private const int RetriesUntilAnswered = 2;

    private static readonly TimeSpan FirstPause = TimeSpan.FromMilliseconds(100);
    private static readonly TimeSpan LongestPause = TimeSpan.FromSeconds(10);

    private volatile bool _hasAnswered;

    protected override ValueTask OnRequestSentAsync(HttpMessage message)
    {
        if (message.HasResponse)
        {
            _hasAnswered = true;
        }

        return ValueTask.CompletedTask;
    }

    protected override async ValueTask<bool> ShouldRetryAsync(HttpMessage message, Exception? exception) =>
        (_hasAnswered || message.ProcessingContext.RetryNumber < RetriesUntilAnswered)
        && await base.ShouldRetryAsync(message, exception);
}
