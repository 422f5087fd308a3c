using System.CommandLine;
using System.Globalization;
using Lolipop.Cli.Shell;

namespace Lolipop.Cli;

/// <summary>The <c>lolipop</c> tool: its commands, and the one place where failures become messages and exit codes.</summary>
internal static class Tool
{
    public static RootCommand Create(Terminal terminal) =>
        new("Lolipop learns the best sequence of actions for each context.")
        {
            // One command a line, in the order of the help text.
        };

    public static async Task<int> RunAsync(string[] args, Terminal terminal, CancellationToken cancellationToken = default)
    {
        // Options are parsed, and results printed, alike in every locale.
        CultureInfo.CurrentCulture = CultureInfo.InvariantCulture;

        // Without response files, a name that starts with '@' stays a name.
        var parsed = Create(terminal).Parse(args, new ParserConfiguration { ResponseFileTokenReplacer = null });
        var invocation = new InvocationConfiguration
        {
            Output = terminal.Out,
            Error = terminal.Error,
            EnableDefaultExceptionHandler = false,

            // A server needs this long to drain after SIGTERM.
            ProcessTerminationTimeout = TimeSpan.FromMinutes(1),
        };

        try
        {
            var exitCode = await parsed.InvokeAsync(invocation, cancellationToken);
            return parsed.Errors.Count > 0 && exitCode != ExitCode.Success ? ExitCode.Usage : exitCode;
        }
        catch (Exception exception) when (Failure.Of(exception) is { } failure)
        {
            terminal.Note($"error: {failure.Message}");
            return failure.ExitCode;
        }
    }
}
