using Microsoft.Extensions.Logging;

namespace Lolipop.Silo.Hosting;

internal static class ConsoleLog
{
    /// <summary>Sources that speak up at every healthy start, or repeat with a stack trace what the caller is about to be told.</summary>
    private static readonly (string Source, LogLevel Least)[] Muted =
    [
        ("Orleans.Runtime.Silo", LogLevel.Error),
        ("Orleans.Runtime.Watchdog", LogLevel.Error),
        ("Orleans.Hosting.ReminderOptionsValidator", LogLevel.Error),
        ("Microsoft.Extensions.Hosting.Internal.Host", LogLevel.Critical),
    ];

    /// <summary>Prints one line a message. Asking for less than warnings also unmutes every source.</summary>
    public static void AddConsoleLog(this ILoggingBuilder logging, LogLevel level)
    {
        logging.SetMinimumLevel(level).AddSimpleConsole(console =>
        {
            console.SingleLine = true;
            console.UseUtcTimestamp = true;
            console.TimestampFormat = "yyyy-MM-dd'T'HH':'mm':'ss.fff'Z' ";
        });

        foreach (var (source, least) in Muted.Where(muted => level >= LogLevel.Warning && level < muted.Least))
        {
            logging.AddFilter(source, least);
        }
    }
}
