namespace Lolipop.Client;

/// <summary>Settings of a <see cref="LolipopClient"/>, read once when it is made.</summary>
public sealed class LolipopClientOptions
{
    /// <summary>
    /// How often a call that is safe to repeat is tried again, from 0 to 100. The default is 8, which takes about a minute and so
    /// outlasts a failover.
    /// </summary>
    public int MaxRetries { get; set; } = 8;

    /// <summary>
    /// The pause before the first retry. It doubles each time, with jitter, and a <c>Retry-After</c> header can lengthen it.
    /// The default is 250 ms.
    /// </summary>
    public TimeSpan RetryDelay { get; set; } = TimeSpan.FromMilliseconds(250);

    /// <summary>
    /// The longest pause before a retry. When the server asks for a longer one, the call throws instead.
    /// The default is 30 s.
    /// </summary>
    public TimeSpan MaxRetryDelay { get; set; } = TimeSpan.FromSeconds(30);

    /// <summary>
    /// How long one attempt may take. The default is 30 s. Imports, exports, evaluations and plans grow with the data,
    /// so only their cancellation token limits them.
    /// </summary>
    public TimeSpan AttemptTimeout { get; set; } = TimeSpan.FromSeconds(30);

    /// <summary>How long a start that has a fallback action waits for the server, retries included. The default is 2 s.</summary>
    public TimeSpan FallbackAfter { get; set; } = TimeSpan.FromSeconds(2);

    /// <summary>
    /// Whether a start returns <see cref="Episode.Policy"/>, a table as large as the problem. The default is true.
    /// </summary>
    public bool IncludePolicy { get; set; } = true;

    /// <summary>Sends the requests. The client neither changes nor disposes it. By default all clients share one.</summary>
    public HttpClient? HttpClient { get; set; }

    /// <summary>The clock for pauses and timeouts.</summary>
    public TimeProvider TimeProvider { get; set; } = TimeProvider.System;

    internal LolipopClientOptions ValidatedCopy()
    {
        var day = TimeSpan.FromDays(1);
        var instant = TimeSpan.FromMilliseconds(1);
        CheckRange(MaxRetries, 0, 100, nameof(MaxRetries));
        CheckRange(RetryDelay, TimeSpan.Zero, day, nameof(RetryDelay));
        CheckRange(MaxRetryDelay, TimeSpan.Zero, day, nameof(MaxRetryDelay));
        CheckRange(AttemptTimeout, instant, day, nameof(AttemptTimeout));
        CheckRange(FallbackAfter, instant, day, nameof(FallbackAfter));
        ArgumentNullException.ThrowIfNull(TimeProvider);
        return (LolipopClientOptions)MemberwiseClone();
    }

    private static void CheckRange<T>(T value, T min, T max, string name)
        where T : IComparable<T>
    {
        ArgumentOutOfRangeException.ThrowIfLessThan(value, min, name);
        ArgumentOutOfRangeException.ThrowIfGreaterThan(value, max, name);
    }
}
