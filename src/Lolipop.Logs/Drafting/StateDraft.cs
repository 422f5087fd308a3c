using System.Text.Json.Nodes;
using Lolipop.Core.Input;
using Lolipop.Core.Problems;
using Lolipop.Logs.Importing;
using Lolipop.Logs.Tables;

namespace Lolipop.Logs.Drafting;

/// <summary>
/// Drafts the states: those that a log names, or every combination of its measurements, with numbers in ranges.
/// </summary>
internal static class StateDraft
{
    /// <summary>The state of the rows that name none.</summary>
    public const string Unnamed = "start";

    private const int FewValues = 20;
    private const int RowsPerState = 50;
    private const int MostRanges = 8;

    /// <summary>Past this, only the commonest combinations become states.</summary>
    private const int MostCombinations = 1000;

    /// <summary>Adds <c>stateFeatures</c> when states are measured, and returns the states.</summary>
    public static List<string> Draft(LogSurvey survey, JsonObject extras, List<string> notes)
    {
        var profiles = Array.ConvertAll(survey.Columns.States, column => survey[column]);
        if (profiles.Length < 2 && !Array.Exists(profiles, IsMeasurement))
        {
            var names = survey.States.Merge(survey.Columns.NameOf(Role.State), SpecLimits.States, notes);
            var isNeeded = names.Count == 0 || (survey.HasStages && survey.HasStatelessRows && !names.Contains(Unnamed));
            return isNeeded ? [Unnamed, .. names] : names;
        }

        if (profiles.Select(profile => profile.Doubt).OfType<string>().FirstOrDefault() is { } doubt)
        {
            throw TableReader.Invalid($"{doubt} Correct the cell, or leave it empty.");
        }

        var scales = ScalesOf(survey, profiles);
        var table = new JsonObject();
        foreach (var levels in Combinations(survey, scales))
        {
            var name = string.Join(", ", scales.Zip(levels, (scale, level) => scale.Describe(level)));
            table[Names.IsValid(name) && !table.ContainsKey(name) ? name : $"state {table.Count + 1}"] = new JsonObject(
                scales.Zip(levels, (scale, level) => KeyValuePair.Create(scale.Name, (JsonNode?)scale.ValueOf(level)))
                    .Where(feature => feature.Value is not null));
        }

        extras["stateFeatures"] = table;
        notes.Add($"Made {table.Count} states from {string.Join(", ", profiles.Select(profile => Wording.Quote(profile.Name)))}. "
            + "Each has a typical value of its range in stateFeatures. In a live episode, report the state whose ranges fit.");
        return [.. table.Select(state => state.Key)];
    }

    /// <summary>Whether one column's numbers are too many to be states each, and aren't the states' own numbers.</summary>
    private static bool IsMeasurement(ColumnProfile profile) =>
        profile is { IsNumeric: true, Values.Count: > FewValues }
        && (profile.Numbers().Exists(value => !double.IsInteger(value.Number))
            || !(ColumnKinds.HasNameOfId(profile.Name) || profile.Name.Contains("state", StringComparison.OrdinalIgnoreCase)));

    /// <summary>Gives the numbers as many ranges each as leaves the states enough rows.</summary>
    private static Scale[] ScalesOf(LogSurvey survey, ColumnProfile[] profiles)
    {
        bool IsBinned(ColumnProfile profile) => profile is { IsNumeric: true, Values.Count: > MostRanges };

        var given = profiles.Where(profile => !IsBinned(profile)).Aggregate(1.0, (product, each) => product * each.Values.Count);
        var room = Math.Clamp(survey.Rows / RowsPerState, 16, 200) / given;
        var ranges = (int)Math.Clamp(Math.Pow(room, 1.0 / Math.Max(1, profiles.Count(IsBinned))) + 1e-9, 2, MostRanges);
        return [.. profiles.Select((profile, at) => new Scale(
            profile,
            survey.StateSample.Select(cells => cells[at]),
            IsBinned(profile) ? ranges : int.MaxValue,
            hasGaps: profile.Filled < survey.Rows || (profile.IsNumeric && profile.Values.Keys.Any(NumberReader.IsMissing)),
            survey.Numbers))];
    }

    private static IEnumerable<int[]> Combinations(LogSurvey survey, Scale[] scales)
    {
        if (scales.Aggregate(1.0, (product, scale) => product * scale.Levels) <= MostCombinations)
        {
            return scales.Aggregate(
                (IEnumerable<int[]>)[[]],
                (sofar, scale) =>
                    from levels in sofar from level in Enumerable.Range(0, scale.Levels) select (int[])[.. levels, level]);
        }

        return survey.StateSample.Select(cells => scales.Zip(cells, (scale, cell) => scale.LevelOf(cell)).ToArray())
            .GroupBy(levels => string.Join(',', levels)).OrderByDescending(alike => alike.Count())
            .Take(MostCombinations).Select(alike => alike.First());
    }
}
