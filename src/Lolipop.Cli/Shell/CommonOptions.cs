using System.CommandLine;

namespace Lolipop.Cli.Shell;

/// <summary>Options that mean the same on every command.</summary>
internal static class CommonOptions
{
    public static Option<bool> Json() => new("--json") { Description = "Print the result as JSON." };

    /// <summary>A whole number from 1 to <paramref name="max"/>.</summary>
    public static Option<int> Count(string name, string description, int defaultValue, int max = int.MaxValue)
    {
        var option = new Option<int>(name) { Description = description, HelpName = "N", DefaultValueFactory = _ => defaultValue };
        option.Validators.Add(result =>
        {
            if (result.Tokens is [var token] && int.TryParse(token.Value, out var value) && (value < 1 || value > max))
            {
                result.AddError($"{name} is {value}, but must be from 1 to {max}.");
            }
        });
        return option;
    }
}
