using System.CommandLine;
using System.Globalization;
using System.Numerics;

namespace Lolipop.Cli.Shell;

/// <summary>Options that mean the same on every command.</summary>
internal static class CommonOptions
{
    public static Option<bool> Json() => new("--json") { Description = "Print the result as JSON." };

    /// <summary>One of an enum's values, spelled as in the HTTP API.</summary>
    public static Option<T?> Choice<T>(string name, string description)
        where T : struct, Enum
    {
        var option = new Option<T?>(name) { Description = description };
        option.CompletionSources.Clear();
        return option.AcceptOnlyFromAmong([.. Enum.GetValues<T>().Select(value => Views.Word(value))]);
    }

    /// <summary>
    /// A number from 0 to 1. The default parser would take the comma of "0,1" for a thousands separator, and read 1.
    /// </summary>
    public static Option<double?> Share(string name, string description) => new(name)
    {
        Description = description,
        HelpName = "SHARE",
        CustomParser = result =>
        {
            var text = result.Tokens[^1].Value;
            var isNumber = double.TryParse(text, NumberStyles.Float, CultureInfo.InvariantCulture, out var share);
            if (!isNumber || share is not (>= 0 and <= 1))
            {
                result.AddError($"{name} is '{text}', but must be from 0 to 1 with a decimal point, such as 0.1.");
            }

            return share;
        },
    };

    /// <summary>A whole number that may be left out. The default parser's complaint would name a .NET type.</summary>
    public static Option<T?> Whole<T>(string name, string description)
        where T : struct, IBinaryInteger<T> => new(name)
        {
            Description = description,
            HelpName = "N",
            CustomParser = result =>
            {
                if (!T.TryParse(result.Tokens[^1].Value, CultureInfo.InvariantCulture, out var number))
                {
                    result.AddError($"{name} is '{result.Tokens[^1].Value}', but must be a whole number of ordinary size.");
                }

                return number;
            },
        };

    /// <summary>The state that an episode starts in.</summary>
    public static Option<string> State() => new("--state") { Description = "The start state, unless the spec names one." };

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
