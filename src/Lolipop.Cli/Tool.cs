using System.CommandLine;
using System.CommandLine.Invocation;
using System.Globalization;
using Lolipop.Cli.Demo;
using Lolipop.Cli.Explorations;
using Lolipop.Cli.Learners;
using Lolipop.Cli.Logs;
using Lolipop.Cli.Operations;
using Lolipop.Cli.Shell;
using Lolipop.Cli.Simulate;
using Lolipop.Cli.Tenants;

namespace Lolipop.Cli;

/// <summary>The <c>lolipop</c> tool: its commands, and the one place where failures become messages and exit codes.</summary>
internal static class Tool
{
    public static RootCommand Create(Terminal terminal) =>
        new("Lolipop learns the best sequence of actions for each context.")
        {
            // One command a line, in the order of the help text.
            DemoCommand.Create(terminal),
            ServeCommand.Create(terminal),
            SimulateCommand.Create(terminal),
            TenantsCommand.Create(terminal),
            KeysCommand.Create(terminal),
            AuditCommand.Create(terminal),
            LearnersCommand.Create(terminal),
            InitCommand.Create(terminal),
            ImportCommand.Create(terminal),
            ExploreCommand.Create(terminal),
            ClusterCommand.Create(terminal),
            BackupCommands.Backup(terminal),
            BackupCommands.Restore(terminal),
            BackupCommands.Verify(terminal),
        };

    public static async Task<int> RunAsync(string[] args, Terminal terminal, CancellationToken cancellationToken = default)
    {
        // Options are parsed, and results printed, alike in every locale.
        CultureInfo.CurrentCulture = CultureInfo.InvariantCulture;

        // Without response files, a name that starts with '@' stays a name.
        var parsed = Create(terminal).Parse(args, new ParserConfiguration { ResponseFileTokenReplacer = null });
        if (parsed.Action is ParseErrorAction mistake)
        {
            // A list of commands helps someone who named none. Otherwise the help would bury the one line that matters.
            mistake.ShowHelp = parsed.CommandResult.Command.Subcommands.Count > 0;
            parsed.Invoke(new InvocationConfiguration { Output = terminal.Error, Error = terminal.Error });
            return ExitCode.Usage;
        }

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
            return await parsed.InvokeAsync(invocation, cancellationToken);
        }
        catch (Exception exception) when (Failure.Of(exception) is { } failure)
        {
            terminal.Note($"error: {failure.Message}");
            return failure.ExitCode;
        }
    }
}
