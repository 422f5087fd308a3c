using System.Text.Json.Nodes;
using Lolipop.Core.Input;
using Lolipop.Core.Problems;
using Lolipop.Logs.Importing;
using Lolipop.Logs.Tables;

namespace Lolipop.Logs.Drafting;

/// <summary>Chooses the columns that make a context, and gives each its type.</summary>
internal static class FeatureDraft
{
    public static JsonObject Draft(LogSurvey survey, LogOptions options, IReadOnlyList<string> states, List<string> notes)
    {
        var features = new JsonObject();
        var mistaken = Enum.GetValues<Role>().Where(role => role >= Role.Time && !options.Names(role))
            .Where(role => survey.Columns[role] >= 0 && !Holds(survey, role, states)).Select(role => survey.Columns[role]);
        foreach (var column in survey.Columns.Unused.Concat(mistaken).Order())
        {
            var profile = survey[column];
            var renamed = survey.Columns.Renamed(column);
            var isNested = profile.Name.StartsWith(LogColumns.ContextPrefix, StringComparison.Ordinal);
            var name = renamed ?? (isNested ? profile.Name[LogColumns.ContextPrefix.Length..] : profile.Name);
            var drafted = TypesOf(name, profile, survey.Numbers).ToList();
            var objection = drafted.Exists(feature => features.ContainsKey(feature.Name)) ? "Another column has that name."
                : renamed is not null ? null
                : features.Count + drafted.Count > SpecLimits.Features ? $"A spec has at most {SpecLimits.Features} features."
                : Objection(survey, column, drafted[0].Type);
            if (objection is not null)
            {
                notes.Add($"Left out {Wording.Quote(profile.Name)}. {objection}");
                continue;
            }

            drafted.ForEach(feature => features.Add(feature.Name, feature.Type));
            if (profile is { IsNumeric: true, HasPercentages: true })
            {
                notes.Add($"{Wording.Quote(name)} has percentages, which are read as fractions. In a start, send 12% as 0.12.");
            }
        }

        return features;
    }

    /// <summary>Whether a column that has an optional role's name also has its kind of values.</summary>
    private static bool Holds(LogSurvey survey, Role role, IReadOnlyList<string> states)
    {
        var profile = survey[survey.Columns[role]];
        var cells = profile.Values.Keys.Where(cell => !NumberReader.IsMissing(cell));
        return !cells.Any() || profile.Name.StartsWith(LogColumns.EpisodePrefix, StringComparison.Ordinal) || role switch
        {
            Role.Time => ColumnKinds.IsTime(profile)
                || (survey.HasLongEpisodes && !survey.HasStages && survey.Columns[Role.Step] < 0),
            Role.Holdout => cells.All(cell => CellText.AsFlag(cell) is not null),
            Role.Next => cells.Select(CellText.Spelling).Intersect(states.Select(CellText.Spelling)).Any(),
            Role.Offer or Role.Exclude => profile.HasLists,
            _ => true,
        };
    }

    private static IEnumerable<(string Name, string Type)> TypesOf(string name, ColumnProfile profile, NumberReader numbers)
    {
        if (profile.HasLists && VectorLength(profile, numbers) is { } length)
        {
            return Enumerable.Range(0, length).Select(item => ($"{name}.{item}", "number"));
        }

        return [(name, profile.HasLists || Tags.AreWords(name) ? "tags"
            : profile.IsNumeric && !ColumnKinds.IsCode(profile) ? "number"
            : "category")];
    }

    /// <summary>Lists of numbers, all of one length, are vectors, unless they could be sets of ids.</summary>
    private static int? VectorLength(ColumnProfile profile, NumberReader numbers)
    {
        var lists = profile.Lists;
        var isVector = lists.All(list => list.Length == lists[0].Length && list.All(item => numbers.TryReadPlain(item, out _)))
            && lists.Any(list => list.Distinct().Count() < list.Length || list.Any(item => item.AsSpan().ContainsAny(".-")));
        return isVector ? lists[0].Length : null;
    }

    /// <summary>Why a column would make a poor feature, or null when it wouldn't.</summary>
    private static string? Objection(LogSurvey survey, int column, string type)
    {
        var profile = survey[column];
        var episodes = survey.Columns[Role.Episode] < 0 || survey.HasStages ? null : survey[survey.Columns[Role.Episode]];
        var rowsPerEpisode = episodes?.Values is { Count: > 0 } ids ? ids.Values.Average() : 1;
        return profile switch
        {
            { Filled: 0 } => "It is empty.",
            _ when profile.Values.Keys.All(cell => cell is ['{', ..]) && !profile.HasLists =>
                "It holds objects, whose members are columns of their own.",
            { Doubt: { } doubt } when type != "tags" => doubt,
            _ when !Names.IsValid(profile.Name) => $"A feature's name has at most {SpecLimits.NameLength} printable characters.",
            _ when ColumnKinds.IsTime(profile) =>
                "It is a time, and later episodes will all have new ones. Add its hour or weekday as a column if that matters.",
            _ when survey.ChangesWithinEpisodes(column) =>
                "It changes within an episode, so it may not be known at the start. Name it with --state if it is a measurement.",
            _ when type != "tags" && !profile.HasLists && ColumnKinds.IsId(profile, rowsPerEpisode) =>
                "It has too many different values, like an id.",
            _ => null,
        };
    }
}
