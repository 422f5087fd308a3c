using System.Globalization;
using System.Text.Json.Nodes;
using Lolipop.Core.Input;
using Lolipop.Core.Problems;

namespace Lolipop.Logs.Drafting;

/// <summary>
/// Sums up the features that a DSJSON log's events give their actions. A number that varies becomes its mean, and a text its
/// latest value. Each item of a list, and each word of a <c>_text</c>, is a feature of its own.
/// </summary>
internal sealed class CandidateSurvey
{
    private readonly Dictionary<string, Dictionary<string, Summary>> _actions = [];
    private readonly HashSet<string> _texts = [];
    private long _cells;

    /// <summary>The features that differ between the events that offer one action.</summary>
    public SortedSet<string> Varying { get; } = new(StringComparer.Ordinal);

    public void Add(string action, IEnumerable<KeyValuePair<string, FlatValue>> features)
    {
        if (!_actions.TryGetValue(action, out var summaries))
        {
            if (_actions.Count == SpecLimits.ActionsWithRetired)
            {
                return;
            }

            summaries = [];
            _actions.Add(action, summaries);
        }

        foreach (var (name, value) in features.SelectMany(feature => Scalars(feature.Key, feature.Value)))
        {
            if (value.Length > 0 && !Characters.Exceed(value, ContextBuilder.LongestCategory) && Names.IsValid(name))
            {
                Add(summaries, name, value);
            }
        }
    }

    /// <summary>The features of each action, or none when the log gave none.</summary>
    public Dictionary<string, Dictionary<string, JsonNode>> ToTable() => _actions.ToDictionary(
        action => action.Key,
        action => action.Value.ToDictionary(
            feature => feature.Key,
            JsonNode (feature) => _texts.Contains(feature.Key) ? feature.Value.Latest : feature.Value.Typical));

    private static IEnumerable<(string Name, string Value)> Scalars(string name, FlatValue value)
    {
        if (Tags.AreWords(name))
        {
            return value.Items.SelectMany(text => text.Split(' ', StringSplitOptions.RemoveEmptyEntries))
                .Select(word => ($"{name}={word}", "1"));
        }

        return !value.IsList && value.Items.Count == 1 ? [(name, value.Text)]
            : value.Items.All(item => AsNumber(item) is not null) ? value.Items.Select((item, index) => ($"{name}.{index}", item))
            : value.Items.Select(item => ($"{name}={item}", "1"));
    }

    private static double? AsNumber(string value) =>
        bool.TryParse(value, out var flag) ? (flag ? 1 : 0)
        : double.TryParse(value, NumberStyles.Float, CultureInfo.InvariantCulture, out var number)
            && double.IsFinite(number) ? number
        : null;

    private void Add(Dictionary<string, Summary> summaries, string name, string value)
    {
        var isNew = !summaries.TryGetValue(name, out var summary);
        if (isNew && _cells++ >= SpecLimits.FeatureCells)
        {
            return;
        }

        var number = AsNumber(value);
        if (number is null)
        {
            _texts.Add(name);
        }

        if (!isNew && summary.Latest != value)
        {
            Varying.Add(name);
        }

        var count = summary.Count + 1;
        summaries[name] = new Summary(value, count, summary.Mean + ((number ?? 0) / count) - (summary.Mean / count));
    }

    private readonly record struct Summary(string Latest, long Count, double Mean)
    {
        public double Typical => Wording.Round(Mean, 10);
    }
}
