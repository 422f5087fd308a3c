using System.CommandLine;
using System.Globalization;

namespace Lolipop.Cli.Operations;

/// <summary>Sizes as Kubernetes writes them, so that a chart can give the server and its volume one value.</summary>
internal static class ByteSize
{
    private static readonly Dictionary<string, double> Units = new()
    {
        [""] = 1,
        ["k"] = 1e3,
        ["M"] = 1e6,
        ["G"] = 1e9,
        ["T"] = 1e12,
        ["Ki"] = 1L << 10,
        ["Mi"] = 1L << 20,
        ["Gi"] = 1L << 30,
        ["Ti"] = 1L << 40,
    };

    public static Option<long?> Option(string name, string description) => new(name)
    {
        Description = description,
        HelpName = "SIZE",
        CustomParser = result =>
        {
            var size = Parse(result.Tokens[^1].Value);
            if (size is null)
            {
                result.AddError($"{name} is '{result.Tokens[^1].Value}', but must be a size such as 500Mi or 8Gi.");
            }

            return size;
        },
    };

    public static long? Parse(string text)
    {
        var number = text.TrimEnd('k', 'K', 'M', 'G', 'T', 'i');
        return Units.TryGetValue(text[number.Length..], out var unit)
            && double.TryParse(number, NumberStyles.Float, CultureInfo.InvariantCulture, out var count)
            && count * unit is >= 1 and < long.MaxValue
            ? (long)(count * unit)
            : null;
    }
}
