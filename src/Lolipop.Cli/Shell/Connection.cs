using System.CommandLine;
using Lolipop.Client;
using Lolipop.Silo.Hosting;

namespace Lolipop.Cli.Shell;

/// <summary>The options of a command that talks to a server.</summary>
internal sealed class Connection
{
    private const string DefaultUrl = LolipopServerOptions.DefaultUrls;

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

    public LolipopClient Client(ParseResult parsed) => Connect(parsed, "LOLIPOP_KEY");

    /// <summary>For tenants and keys, where a shell often holds the admin key beside a tenant's.</summary>
    public LolipopClient AdminClient(ParseResult parsed) => Connect(parsed, "LOLIPOP_ADMIN_KEY", "LOLIPOP_KEY");

    private LolipopClient Connect(ParseResult parsed, params string[] keyVariables)
    {
        var url = Url(parsed);
        var key = parsed.GetValue(_key) ?? keyVariables.Select(_terminal.Variable).FirstOrDefault(value => value is not null);
        if (string.IsNullOrWhiteSpace(key))
        {
            throw new CommandException($"No key was given. Set {keyVariables[0]}, or pass --key.", ExitCode.Usage);
        }

        try
        {
            // Someone is waiting at the prompt, so a server that is down is reported within a few seconds.
            return new LolipopClient(url, key, new LolipopClientOptions { MaxRetries = 3 });
        }
        catch (ArgumentException invalid)
        {
            throw new CommandException(invalid.Message, ExitCode.Usage);
        }
    }

    private Uri Url(ParseResult parsed)
    {
        var text = parsed.GetValue(_url) ?? _terminal.Variable("LOLIPOP_URL") ?? DefaultUrl;
        return Uri.TryCreate(text, UriKind.Absolute, out var url) && url.Scheme is "http" or "https"
            ? url
            : throw new CommandException($"The server's URL is '{text}'. Give one such as {DefaultUrl}.", ExitCode.Usage);
    }
}
