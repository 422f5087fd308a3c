using System.CommandLine;
using Lolipop.Logs.Importing;
using Lolipop.Logs.Text;

namespace Lolipop.Cli.Logs;

/// <summary>The log's file, and the options that say how to read it, alike for <c>init</c> and <c>import</c>.</summary>
internal sealed class LogOptionsBinder
{
    private readonly Argument<string> _file =
        new("file") { Description = "CSV, JSON Lines or DSJSON, plain or gzipped. - is standard input." };

    private readonly Dictionary<Role, Option<string>> _roles = Enum.GetValues<Role>().Zip(LogOptions.RoleNames).ToDictionary(
        role => role.First,
        role => new Option<string>($"--{role.Second}")
        {
            Description = $"The column that holds the {role.Second}.",
            HelpName = "COLUMN",
        });

    private readonly Option<string[]> _features = new("--feature")
    {
        Description = "The column that holds a feature of another name. Repeatable.",
        HelpName = "NAME=COLUMN",
    };

    private readonly TableOptionsBinder _table;

    /// <summary>Adds the argument and the options to <paramref name="command"/>.</summary>
    public LogOptionsBinder(Command command)
    {
        command.Add(_file);
        foreach (var option in _roles.Values.Append<Option>(_features))
        {
            command.Add(option);
        }

        _table = new TableOptionsBinder(command);
    }

    public LogOptions Read(ParseResult parsed) => new()
    {
        Table = _table.Read(parsed),
        Roles = _roles.ToDictionary(role => role.Key, role => parsed.GetValue(role.Value)),
        Features = LogOptions.ParseFeatures(parsed.GetValue(_features) ?? []),
    };

    /// <summary>Opens the file so that it can be read again, as a retry or a second pass needs. A pipe is copied first.</summary>
    public async Task<Stream> OpenAsync(ParseResult parsed, CancellationToken cancellation)
    {
        var path = parsed.GetRequiredValue(_file);
        var stream = path == "-" ? Console.OpenStandardInput() : TextFile.OpenBytes(path);
        if (stream.CanSeek)
        {
            return stream;
        }

        await using (stream)
        {
            return await ScratchFile.CopyOfAsync(stream, cancellation);
        }
    }
}
