using System.Text.Json.Nodes;
using System.Xml;
using Lolipop.Core.Input;
using Lolipop.Grains.Contracts;
using Lolipop.Grains.Json;

namespace Lolipop.Grains.Tenants;

/// <summary>Says, in a bounded size, how two versions of something differ.</summary>
internal static class FieldChanges
{
    private const int MostChanges = 32;
    private const int LongestValue = 250;
    private const string NotShown = "(not shown)";

    /// <summary>A spec's candidate models can name contexts.</summary>
    private const string Models = "models";

    public static FieldChange[] Between(Quotas? before, Quotas after) => Between(ToJson(before), ToJson(after));

    public static FieldChange[] Between(KeyInfo? before, KeyInfo? after) => Between(ToJson(before), ToJson(after));

    /// <summary>Compares field by field, and the members of objects too while there is room to list them.</summary>
    public static FieldChange[] Between(JsonObject before, JsonObject after)
    {
        var fields = Differences(before, after).ToList();
        var room = MostChanges - fields.Count;
        var changes = new List<FieldChange>();
        foreach (var (field, from, to) in fields.Take(MostChanges))
        {
            if (field == Models)
            {
                changes.Add(new FieldChange(field, Show(NotShown), Show(NotShown)));
            }
            else if (from is JsonObject left && to is JsonObject right
                && Differences(left, right).Take(room + 1).ToList() is var members && members.Count <= room)
            {
                changes.AddRange(members.Select(member => Of($"{field}.{Wording.Shorten(member.Name)}", member.From, member.To)));
                room -= members.Count;
            }
            else
            {
                changes.Add(Of(field, from, to));
            }
        }

        return [.. changes];
    }

    /// <summary>Of lists too long to show, this shows the items that only one of them has.</summary>
    public static FieldChange Of(string field, JsonNode? from, JsonNode? to) =>
        from is JsonArray left && to is JsonArray right && (IsLong(left) || IsLong(right))
            ? new FieldChange($"{field}[]", Show(Except(left, right)), Show(Except(right, left)))
            : new FieldChange(field, Show(from), Show(to));

    private static IEnumerable<(string Name, JsonNode? From, JsonNode? To)> Differences(JsonObject before, JsonObject after) =>
        after.Concat(before).Select(member => member.Key).Distinct()
            .Where(name => !JsonNode.DeepEquals(before[name], after[name]))
            .Select(name => (name, before[name], after[name]));

    private static JsonArray Except(JsonArray items, JsonArray others) =>
        [.. items.ExceptBy(others.Select(TextOf), TextOf).Select(item => item?.DeepClone())];

    private static string? TextOf(JsonNode? value) => value?.ToJsonString();

    private static bool IsLong(JsonNode value) => value.ToJsonString().Length > LongestValue;

    private static RawJson? Show(JsonNode? value) =>
        value is null ? null : RawJson.Of(writer => (IsLong(value) ? JsonValue.Create(NotShown) : value).WriteTo(writer));

    private static JsonObject ToJson(Quotas? quotas) => new()
    {
        ["maxLearners"] = quotas?.MaxLearners,
        ["maxJobs"] = quotas?.MaxJobs,
        ["maxOpenEpisodes"] = quotas?.MaxOpenEpisodes,
        ["requestsPerSecond"] = quotas?.RequestsPerSecond,
        ["episodeRetention"] = quotas?.EpisodeRetention is { } retention ? XmlConvert.ToString(retention) : null,
    };

    private static JsonObject ToJson(KeyInfo? key) => new()
    {
        ["role"] = key?.Role.ToString().ToLowerInvariant(),
        ["name"] = key?.Name,
        ["expiresAt"] = key?.ExpiresAt,
    };
}
