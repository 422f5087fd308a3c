using Lolipop.Silo.Telemetry;
using Microsoft.Extensions.Logging;

namespace Lolipop.Monitoring.Tests.Telemetry;

public sealed class ConsoleLogTests
{
    [Theory]
    [InlineData("Orleans.Messaging", LogLevel.Warning, false)]
    [InlineData("Orleans.Messaging", LogLevel.Information, true)]
    [InlineData("Lolipop.Silo.Http.ProblemMiddleware", LogLevel.Warning, true)]
    public void Calls_that_a_stopping_silo_cannot_place_are_logged_only_on_request(string source, LogLevel level, bool isLogged)
    {
        var isStopping = false;
        using var loggers = LoggerFactory.Create(logging => logging.AddConsoleLog(level, json: false, () => isStopping));
        var logger = loggers.CreateLogger(source);
        Assert.True(logger.IsEnabled(LogLevel.Error));
        Assert.False(logger.IsEnabled(LogLevel.Debug));

        isStopping = true;

        Assert.Equal(isLogged, logger.IsEnabled(LogLevel.Error));
    }
}
