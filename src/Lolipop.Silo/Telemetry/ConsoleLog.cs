using Microsoft.Extensions.Logging;
using Microsoft.Extensions.Logging.Console;

namespace Lolipop.Silo.Telemetry;

/// <summary>The server's log: one line a message, as text or as JSON, with no key and no context at any level.</summary>
internal static class ConsoleLog
{
    /// <summary>Sources that would print what callers sent. No setting lowers these floors.</summary>
    private static readonly (string Source, LogLevel Least)[] Revealing =
    [
        // Prints each URL, and a query can hold a context.
        ("Microsoft.AspNetCore.Hosting.Diagnostics", LogLevel.None),

        // Their debugging messages quote malformed requests, route values, grain state and refusals.
        ("Microsoft.AspNetCore", LogLevel.Information),
        ("Orleans", LogLevel.Information),
    ];

    /// <summary>
    /// Sources that speak up at every healthy start, or repeat with a stack trace what the caller is about to be told.
    /// </summary>
    private static readonly (string Source, LogLevel Least)[] Noisy =
    [
        ("Orleans.Runtime.Silo", LogLevel.Error),
        ("Orleans.Runtime.Watchdog", LogLevel.Error),
        ("Orleans.Hosting.ReminderOptionsValidator", LogLevel.Error),
        ("Microsoft.Extensions.Hosting.Internal.Host", LogLevel.Critical),
    ];

    /// <summary>
    /// Sources that report each call which a stopping silo can no longer place. Its grains' routine reports are such calls, and
    /// nothing is lost with them. A request that fails for it is logged as a 503.
    /// </summary>
    private static readonly string[] NoisyWhenStopping = ["Orleans.Messaging", "Polly"];

    /// <summary>Asking for less than warnings also brings back the noisy sources.</summary>
    public static void AddConsoleLog(this ILoggingBuilder logging, LogLevel level, bool json, Func<bool> isStopping)
    {
        logging.SetMinimumLevel(level);
        var floors = Revealing.Concat(level >= LogLevel.Warning ? Noisy : []);
        foreach (var (source, least) in floors.Where(floor => level < floor.Least))
        {
            logging.AddFilter(source, least);
        }

        foreach (var source in level >= LogLevel.Warning ? NoisyWhenStopping : [])
        {
            logging.AddFilter(source, asked => asked >= level && !isStopping());
        }

        if (json)
        {
            // Scopes carry the ids of the trace and the span.
            logging.Configure(options =>
                options.ActivityTrackingOptions = ActivityTrackingOptions.TraceId | ActivityTrackingOptions.SpanId);
            logging.AddJsonConsole(console => Stamp(console, suffix: "").IncludeScopes = true);
        }
        else
        {
            logging.AddSimpleConsole(console => Stamp(console, suffix: " ").SingleLine = true);
        }
    }

    private static T Stamp<T>(T console, string suffix)
        where T : ConsoleFormatterOptions
    {
        console.UseUtcTimestamp = true;
        console.TimestampFormat = $"yyyy-MM-dd'T'HH':'mm':'ss.fff'Z'{suffix}";
        return console;
    }
}
