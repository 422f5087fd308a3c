using System.CommandLine;
using Lolipop.Logs.Tables;

namespace Lolipop.Cli.Logs;

/// <summary>The options that settle what a table file leaves ambiguous, alike on every command that reads one.</summary>
internal sealed class TableOptionsBinder
{
    private readonly Option<string> _encoding = new("--encoding")
    {
        Description = "The encoding of a file that is neither UTF-8 nor UTF-16, such as windows-1252.",
    };

    private readonly Option<string> _separator = new("--separator")
    {
        Description = "What separates cells, when it isn't recognised.",
        HelpName = "comma|semicolon|tab|pipe",
    };

    private readonly Option<string> _decimalMark = new("--decimal")
    {
        Description = "The decimal mark, when a number such as 1,234 can be read both ways.",
        HelpName = "point|comma",
    };

    /// <summary>Adds the options to <paramref name="command"/>.</summary>
    public TableOptionsBinder(Command command)
    {
        command.Add(_encoding);
        command.Add(_separator);
        command.Add(_decimalMark);
    }

    public TableOptions Read(ParseResult parsed) => new()
    {
        Encoding = parsed.GetValue(_encoding),
        Separator = parsed.GetValue(_separator),
        Decimal = parsed.GetValue(_decimalMark),
    };
}
