using System.Text.Json.Nodes;
using Lolipop.Core.Input;
using Lolipop.Core.Problems;
using Lolipop.Logs.Importing;

namespace Lolipop.Logs.Drafting;

/// <summary>Drafts the actions, and their features from a DSJSON log and from a table of items.</summary>
internal static class ActionDraft
{
    /// <summary>Adds <c>retiredActions</c> and <c>actionFeatures</c> where there are any, and returns the actions.</summary>
    public static List<string> Draft(LogSurvey survey, Stream? items, LogOptions options, JsonObject extras, List<string> notes)
    {
        var most = survey.Columns[Role.Offer] < 0 ? SpecLimits.Actions : SpecLimits.ActionsWithRetired;
        var actions = survey.Actions.Merge(survey.Columns.NameOf(Role.Action), most, notes);
        if (actions.Count > SpecLimits.Actions)
        {
            extras["retiredActions"] = SpecDraft.ListOf(survey.Actions.LatestFirst().Skip(SpecLimits.Actions));
            notes.Add($"Retired all but the {SpecLimits.Actions} actions that were offered last, the most that can be served.");
        }

        var features = survey.Candidates.ToTable();
        if (survey.Candidates.Varying.Count > 0)
        {
            notes.Add("These features of the actions vary between events, so actionFeatures has each action's mean number or "
                + $"latest text: {string.Join(", ", survey.Candidates.Varying.Take(10).Select(Wording.Quote))}.");
        }

        if (items is not null)
        {
            ItemTable.Read(items, actions, options, features, notes);
        }

        if (ToJson(actions, features, notes) is { Count: > 0 } table)
        {
            extras["actionFeatures"] = table;
        }

        return actions;
    }

    private static JsonObject ToJson(
        List<string> actions, Dictionary<string, Dictionary<string, JsonNode>> features, List<string> notes)
    {
        var described = actions.FindAll(features.ContainsKey);
        var counts = described.SelectMany(action => features[action].Keys).CountBy(name => name).ToList();
        var most = (int)Math.Min(SpecLimits.Features, SpecLimits.FeatureCells / actions.Count);
        var kept = counts.OrderByDescending(feature => feature.Value).Take(most).Select(feature => feature.Key).ToHashSet();
        if (kept.Count < counts.Count)
        {
            notes.Add($"Kept the {most} commonest of the actions' {counts.Count} features, which is the most that a spec holds.");
        }

        return new JsonObject(
            from action in described
            let row = new JsonObject(features[action].Where(feature => kept.Contains(feature.Key))!)
            where row.Count > 0
            select KeyValuePair.Create(action, (JsonNode?)row));
    }
}
