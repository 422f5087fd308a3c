using System.CommandLine;

namespace Lolipop.Cli.Shell;

/// <summary>The options of a command that talks to a server.</summary>
internal sealed class Connection
{
    public const string DefaultUrl = "http://127.0.0.1:5080";

    private readonly Option<string> _url = new("--url")
    {
        Description = $"The server. Default: LOLIPOP_URL, or {DefaultUrl}.",
        Recursive = true,
    };

    private readonly Option<string> _key = new("--key") { Description = "The key. Default: LOLIPOP_KEY.", Recursive = true };
    private readonly Terminal _terminal;

    /// <summary>Adds the options to <paramref name="command"/> and the commands under it.</summary>
    public Connection(Command command, Terminal terminal)
    {
        _terminal = terminal;
        command.Add(_url);
        command.Add(_key);
    }

    public Uri Url(ParseResult parsed)
    {
        var text = parsed.GetValue(_url) ?? _terminal.Variable("LOLIPOP_URL") ?? DefaultUrl;
        return Uri.TryCreate(text, UriKind.Absolute, out var url) && url.Scheme is "http" or "https"
            ? url
            : throw new CommandException($"The server's URL is '{text}'. Give one such as {DefaultUrl}.", ExitCode.Usage);
    }

    public string Key(ParseResult parsed) =>
        parsed.GetValue(_key) ?? _terminal.Variable("LOLIPOP_KEY")
        ?? throw new CommandException("No key was given. Set LOLIPOP_KEY, or pass --key.", ExitCode.Usage);
}
