using System.Globalization;
using System.Text.RegularExpressions;

namespace Lolipop.Monitoring.Tests.Harness;

/// <summary>One series and its value.</summary>
internal sealed partial record Sample(IReadOnlyDictionary<string, string> Labels, double Value)
{
    private const string NameLabel = "__name__";

    public string Name => Labels[NameLabel];

    public string? this[string label] => Labels.GetValueOrDefault(label);

    public static Sample Of(Dictionary<string, string> labels, string value) =>
        new(labels, double.TryParse(value, CultureInfo.InvariantCulture, out var number) ? number : double.NaN);

    /// <summary>Reads a page in Prometheus' text format.</summary>
    public static List<Sample> Parse(string page) =>
    [
        .. Line().Matches(page).Select(line => Of(
            line.Groups["label"].Captures.Zip(line.Groups["text"].Captures, (label, text) => (label.Value, text.Value))
                .Append((NameLabel, line.Groups["name"].Value))
                .ToDictionary(),
            line.Groups["value"].Value)),
    ];

    [GeneratedRegex("""^(?<name>\w+)(\{((?<label>\w+)="(?<text>[^"]*)",?)*\})? (?<value>\S+)""", RegexOptions.Multiline)]
    private static partial Regex Line();
}
