using System.Runtime.InteropServices;
using System.Text.Json;
using System.Text.Json.Serialization;
using System.Text.Json.Serialization.Metadata;
using Lolipop.Grains.Episodes;
using Lolipop.Grains.Refusals;
using Lolipop.Silo.Http;

namespace Lolipop.Silo.Episodes;

[JsonUnmappedMemberHandling(JsonUnmappedMemberHandling.Disallow)]
internal sealed record BatchRequest(StartRequest?[]? Start = null, OutcomeRequest?[]? Outcomes = null);

/// <summary>A batch whose items haven't been read yet.</summary>
[JsonUnmappedMemberHandling(JsonUnmappedMemberHandling.Disallow)]
internal sealed record LooseBatch(JsonElement[]? Start = null, JsonElement[]? Outcomes = null);

/// <summary>Each item is its route's reply, or a <see cref="FailedItem"/>.</summary>
internal sealed record BatchReply(object[] Started, object[] Outcomes);

internal sealed record FailedItem(string? Id, Refusal Error);

/// <summary>A batch's items, each either read or refused.</summary>
internal sealed record Batch(Item<StartRequest>[] Starts, Item<OutcomeRequest>[] Outcomes)
{
    private const int MaxItems = 1000;

    /// <summary>Reads a batch in one pass, and item by item only when that fails, so that a bad item spoils no other.</summary>
    public static Batch Parse(ReadOnlySpan<byte> json)
    {
        CheckCounts(json);
        try
        {
            if (JsonSerializer.Deserialize(json, EpisodeJson.Default.BatchRequest) is { } whole
                && whole.Start?.Contains(null) != true && whole.Outcomes?.Contains(null) != true)
            {
                return new Batch(
                    Array.ConvertAll(whole.Start ?? [], start => new Item<StartRequest>(start!.Id, start, null)),
                    Array.ConvertAll(whole.Outcomes ?? [], outcome => new Item<OutcomeRequest>(outcome!.Id, outcome, null)));
            }
        }
        catch (JsonException)
        {
        }

        var loose = JsonBody.Parse(json, EpisodeJson.Default.LooseBatch);
        return new Batch(
            Array.ConvertAll(loose.Start ?? [], start => ParseItem(start, EpisodeJson.Default.StartRequest)),
            Array.ConvertAll(loose.Outcomes ?? [], outcome => ParseItem(outcome, EpisodeJson.Default.OutcomeRequest)));
    }

    /// <summary>Refuses a long list before anything is built from it.</summary>
    private static void CheckCounts(ReadOnlySpan<byte> json)
    {
        try
        {
            var items = 0;
            for (var reader = new Utf8JsonReader(json); reader.Read();)
            {
                items = reader.CurrentDepth < 2 ? 0 : items + 1;
                if (items > MaxItems)
                {
                    throw Refuse.TooLarge($"start or outcomes has more than {MaxItems} items. Split the batch.");
                }

                if (items > 0)
                {
                    reader.Skip();
                }
            }
        }
        catch (JsonException)
        {
            // Parsing meets the same fault, and describes it.
        }
    }

    private static Item<T> ParseItem<T>(JsonElement item, JsonTypeInfo<T> type)
        where T : class
    {
        var id = item.ValueKind == JsonValueKind.Object && item.TryGetProperty("id", out var given)
            && given.ValueKind is JsonValueKind.String or JsonValueKind.Number ? given.ToString() : null;
        try
        {
            return new Item<T>(id, JsonBody.Parse(JsonMarshal.GetRawUtf8Value(item), type), null);
        }
        catch (RefusedException refused)
        {
            return new Item<T>(id, null, refused.Refusal);
        }
    }
}
