using System.CommandLine;
using Lolipop.Client;

namespace Lolipop.Cli.Shell;

/// <summary>Declares the small commands that make one call to a server and show its reply.</summary>
internal static class Verb
{
    public const string Output = "--output";

    /// <summary>Makes <paramref name="command"/> show a reply to a person, or print it whole under <c>--json</c>.</summary>
    public static Command Shows<T>(
        this Command command, Terminal terminal, Func<ParseResult, CancellationToken, Task<T>> call, Action<T> show)
    {
        var json = CommonOptions.Json();
        command.Add(json);
        return command.Does(async (parsed, token) =>
        {
            var reply = await call(parsed, token);
            if (parsed.GetValue(json))
            {
                terminal.WriteJson(AsSent(reply));
            }
            else
            {
                show(reply);
            }
        });
    }

    /// <summary>Makes <paramref name="command"/> erase something, but only under <c>--yes</c>.</summary>
    public static Command Erases(
        this Command command, Terminal terminal, Argument<string> name, Func<ParseResult, CancellationToken, Task> erase)
    {
        var yes = new Option<bool>("--yes") { Description = "Confirm it. This can't be undone." };
        command.Add(name);
        command.Add(yes);
        return command.Does(async (parsed, token) =>
        {
            if (!parsed.GetValue(yes))
            {
                throw new CommandException(
                    $"This erases '{parsed.GetValue(name)}' and all its data for good. Add --yes to go ahead.", ExitCode.Usage);
            }

            await erase(parsed, token);
            terminal.Note($"Erased '{parsed.GetValue(name)}'.");
        });
    }

    /// <summary>Makes <paramref name="command"/> download to standard output, or to the file named by <c>--output</c>.</summary>
    public static Command Downloads(
        this Command command, Terminal terminal, Func<ParseResult, CancellationToken, Task<Stream>> open)
    {
        var output = new Option<string>(Output, "-o") { Description = "The file to write.", HelpName = "FILE" };
        command.Add(output);
        return command.Does(async (parsed, token) =>
        {
            await using var download = await open(parsed, token);
            if (parsed.GetValue(output) is { } path)
            {
                await SaveAsync(download, path, token);
            }
            else
            {
                await terminal.CopyAsync(download, token);
            }
        });
    }

    public static Command Does(this Command command, Func<ParseResult, CancellationToken, Task> action)
    {
        command.SetAction(action);
        return command;
    }

    private static object? AsSent<T>(T reply) => reply switch
    {
        Reply one => one.Json,
        IEnumerable<Reply> many => many.Select(one => one.Json).ToArray(),
        _ => reply,
    };

    // A download that breaks off must neither pass for a whole file nor destroy an earlier one.
    private static async Task SaveAsync(Stream download, string path, CancellationToken token)
    {
        if (!Directory.Exists(Path.GetDirectoryName(Path.GetFullPath(path.Length > 0 ? path : "."))) || Directory.Exists(path))
        {
            throw new CommandException($"--output is '{path}'. Give a file in a folder that exists.", ExitCode.Usage);
        }

        var partial = $"{path}.{Environment.ProcessId}.partial";
        try
        {
            await using (var file = File.Create(partial))
            {
                await download.CopyToAsync(file, token);
            }

            File.Move(partial, path, overwrite: true);
        }
        finally
        {
            File.Delete(partial);
        }
    }
}
