using System.Globalization;
using System.IO.Hashing;
using System.Text;
using System.Text.RegularExpressions;
using Lolipop.Core.Input;
using Lolipop.Core.Problems;

namespace Lolipop.Logs.Tables;

/// <summary>
/// Names a DSJSON log's actions. Positions and features such as a price change from one event to the next, so an action is
/// known by its tag or id, and only failing that by its features.
/// </summary>
internal sealed partial class CandidateNamer
{
    /// <summary>With this many times as many descriptions as their texts alone tell apart, the numbers aren't identity.</summary>
    private const int ManyVariants = 8;

    private readonly Func<string, bool>? _isKnown;
    private readonly string? _id;
    private readonly bool _numbersVary;

    /// <param name="sample">The candidates of the first events.</param>
    /// <param name="isKnown">Tells a learner's actions, whose names win over any other way of naming.</param>
    public CandidateNamer(List<Candidate[]> sample, Func<string, bool>? isKnown)
    {
        bool TellsApart(Func<Candidate, string?> name) =>
            sample.Count(offer => offer.Select(name).OfType<string>().Distinct().Count() < offer.Length) <= sample.Count / 20;

        _isKnown = isKnown;
        var candidates = sample.SelectMany(offer => offer).ToList();
        _id = candidates.SelectMany(candidate => candidate.Features.Keys).Distinct()
            .Where(feature => Likeness(feature) > 0).OrderByDescending(Likeness)
            .FirstOrDefault(feature => TellsApart(candidate => candidate.ValueOf(feature)));
        _numbersVary = TellsApart(ByTexts)
            && candidates.DistinctBy(ByFeatures).Count() > ManyVariants * candidates.DistinctBy(ByTexts).Count();
    }

    public string NameOf(Candidate candidate)
    {
        var preferred = Fit(
            candidate.Tag ?? candidate.ValueOf("i.id") ?? candidate.ValueOf(_id)
            ?? (_numbersVary ? ByTexts(candidate) : null) ?? ByFeatures(candidate) ?? candidate.Position);
        return _isKnown is null || _isKnown(preferred)
            ? preferred
            : OtherNames(candidate).OfType<string>().Select(Fit).FirstOrDefault(_isKnown) ?? preferred;
    }

    /// <summary>A candidate's features, without the one that names it.</summary>
    public IEnumerable<KeyValuePair<string, FlatValue>> Describe(Candidate candidate) =>
        candidate.Features.Where(feature => feature.Key != _id && feature.Key is not ("i.id" or "i.constant"));

    private static IEnumerable<string?> OtherNames(Candidate candidate)
    {
        foreach (var feature in candidate.Features.Keys.Where(feature => Likeness(feature) > 0))
        {
            yield return candidate.ValueOf(feature);
        }

        yield return ByFeatures(candidate);
        yield return ByTexts(candidate);
        yield return candidate.Tag is null ? candidate.Spell((name, _) => !Tags.AreWords(name)) ?? candidate.Position : null;
    }

    private static string? ByFeatures(Candidate candidate) =>
        candidate.Features.Count == 1 && candidate.ValueOf("_text") is { } text ? text : candidate.Spell((_, _) => true);

    private static string? ByTexts(Candidate candidate) =>
        candidate.Spell((name, value) => !double.TryParse(value, CultureInfo.InvariantCulture, out _));

    /// <summary>How much a feature's name suggests an action's id, from 0 to 3.</summary>
    private static int Likeness(string feature) => feature[(feature.LastIndexOf('.') + 1)..] switch
    {
        var name when name.Equals("id", StringComparison.OrdinalIgnoreCase) => 3,
        var name when ItemId().IsMatch(name) => 2,
        var name => OtherId().IsMatch(name) ? 1 : 0,
    };

    /// <summary>A name that a spec can hold: a long one ends in a hash of the whole.</summary>
    private static string Fit(string name)
    {
        if (Names.IsValid(name))
        {
            return name;
        }

        var start = Wording.Shorten(name).Trim();
        return $"{start}{XxHash3.HashToUInt64(Encoding.UTF8.GetBytes(name)):x16}";
    }

    [GeneratedRegex("^(?:(?:action|item|product|article|content|offer|arm|ad)[ _-]?id|sku|uuid|guid)$", RegexOptions.IgnoreCase)]
    private static partial Regex ItemId();

    [GeneratedRegex("(?:[ _-](?i:id)|[a-z]I[dD]|^(?i:name|title|url|key|slug|action|item))$")]
    private static partial Regex OtherId();
}
