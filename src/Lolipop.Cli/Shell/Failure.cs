using Lolipop.Client;

namespace Lolipop.Cli.Shell;

/// <summary>The exit codes that scripts can rely on.</summary>
internal static class ExitCode
{
    public const int Success = 0;
    public const int Failed = 1;
    public const int Usage = 2;
    public const int Unavailable = 3;
    public const int Interrupted = 130;
}

/// <summary>A failure that a command explains itself. The message names the cause and the fix.</summary>
internal sealed class CommandException(string message, int exitCode = ExitCode.Failed) : Exception(message)
{
    public int Code { get; } = exitCode;
}

/// <summary>What the user is told about an exception.</summary>
internal sealed record Failure(string Message, int ExitCode)
{
    /// <summary>Returns null for a bug, which keeps its stack trace.</summary>
    public static Failure? Of(Exception exception) => exception switch
    {
        CommandException command => new(command.Message, command.Code),
        LolipopUnavailableException { Code: not "damaged" } => new(exception.Message, Shell.ExitCode.Unavailable),
        LolipopException refusal => new(refusal.Message + Hint(refusal), Shell.ExitCode.Failed),
        OperationCanceledException => new("Interrupted.", Shell.ExitCode.Interrupted),
        AggregateException { InnerException: { } first } => Of(first),
        IOException or UnauthorizedAccessException or InvalidDataException => new(exception.Message, Shell.ExitCode.Failed),

        // Lolipop's own exception types all carry a message written for the user.
        _ when exception.GetType().Namespace?.StartsWith("Lolipop", StringComparison.Ordinal) == true =>
            new(exception.Message, Shell.ExitCode.Failed),
        _ => null,
    };

    /// <summary>The server names a fix in the terms of HTTP. This names it in the tool's.</summary>
    private static string Hint(LolipopException refusal) => refusal.Code switch
    {
        "learner_not_found" => " With this tool, see 'learners list' and 'learners create'.",
        "job_not_found" => " With this tool, see 'explore list' and 'explore submit'.",
        "model_not_found" => " With this tool, see 'learners versions'.",
        "episode_conflict" when refusal.Message.Contains("idPrefix", StringComparison.Ordinal) => " Here that is --id-prefix.",
        "unauthorized" => " This tool sends --key or LOLIPOP_KEY, and for tenants and keys LOLIPOP_ADMIN_KEY, "
            + "which a server that made its own keeps in the file admin-key of its data folder.",
        _ => "",
    };
}
