using System.CommandLine;
using Lolipop.Logs.Importing;
using Lolipop.Logs.Text;

namespace Lolipop.Cli.Logs;

/// <summary>The log's file, and the options that say how to read it, alike for <c>init</c> and <c>import</c>.</summary>
internal sealed class LogOptionsBinder
{
    private readonly Argument<string> _file =
        new("file") { Description = "CSV, JSON Lines or DSJSON, plain or gzipped, or Parquet. - is standard input." };

    private readonly Dictionary<Role, Option<string[]>> _roles = Enum.GetValues<Role>().ToDictionary(
        role => role,
        role => new Option<string[]>($"--{LogOptions.RoleNames[(int)role]}")
        {
            Description = Describe(role),
            HelpName = "COLUMN",
        });

    private readonly Option<string> _dates = new("--dates")
    {
        Description = "How to read a date such as 03/04/2026, when no other settles it.",
        HelpName = "day-first|month-first",
    };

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
        foreach (var option in _roles.Values.Append<Option>(_features).Append(_dates))
        {
            command.Add(option);
        }

        _table = new TableOptionsBinder(command);
    }

    public LogOptions Read(ParseResult parsed) => new()
    {
        Table = _table.Read(parsed) with { Dates = parsed.GetValue(_dates) },
        Roles = _roles.ToDictionary(
            role => role.Key, role => parsed.GetValue(role.Value) is [_, ..] columns ? string.Join(',', columns) : null),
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
            return await ScratchFile.CopyOfAsync(stream, ScratchSpace.Unlimited, cancellation);
        }
    }

    private static string Describe(Role role) => role switch
    {
        Role.Step => "The column that holds the step's number or time.",
        Role.State => "The column that holds the state, or several measurements with commas between.",
        Role.Action => "The column that holds the action, or each stage's with commas between.",
        Role.Probability => "The column that holds the action's probability, or a constant such as 0.5.",
        Role.Holdout => "The column that says whether the episode got the baseline.",
        Role.Next => "The column that holds the next state, and is empty only after a real end.",
        Role.Offer => "The column that lists the actions offered.",
        Role.Exclude => "The column that lists the actions excluded.",
        Role.Pdrop => "The column that holds the chance of being left out of a sampled log.",
        _ => $"The column that holds the {LogOptions.RoleNames[(int)role]}.",
    };
}
