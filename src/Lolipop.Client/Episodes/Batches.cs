using System.Text.Json;
using Lolipop.Client.Transport;

namespace Lolipop.Client;

/// <summary>Sends a batch of any size in pages that the server accepts, and accounts for every item.</summary>
internal static class Batches
{
    private const int PageSize = 1000;

    public static async Task<BatchResult> SendBatchAsync(
        this Channel channel, Route route, List<StartRequest> starts, List<EpisodeOutcome> outcomes, CancellationToken token)
    {
        List<BatchItem<Episode>> started = [];
        List<BatchItem<string>> recorded = [];
        for (var first = 0; first < Math.Max(starts.Count, outcomes.Count); first += PageSize)
        {
            var page = new BatchRequest(starts.Skip(first).Take(PageSize), outcomes.Skip(first).Take(PageSize));
            var call = channel.Post(route, page) with { IsWorthRepeating = HasTransientFailure };
            var reply = await channel.SendAsync(call, token).ConfigureAwait(false);
            started.AddRange(Wire.Items(reply, "started").Select(item => Read(item, channel.Read<Episode>)));
            recorded.AddRange(
                Wire.Items(reply, "outcomes").Select(item => Read(item, json => channel.Read<OutcomeReceipt>(json).Id)));
        }

        var result = new BatchResult { Started = started, Outcomes = recorded };
        var errors =
            recorded.Select(item => item.Error).Concat(started.Select(item => item.Error)).OfType<LolipopException>().ToList();
        return errors is [var error, ..]
            ? throw new LolipopBatchException($"{errors.Count} of the batch's items failed. The first: {error.Message}", result)
            : result;
    }

    private static bool HasTransientFailure(JsonElement reply) =>
        Wire.Items(reply, "started").Concat(Wire.Items(reply, "outcomes")).Select(ErrorOf).Any(Problems.IsTransient);

    private static BatchItem<T> Read<T>(JsonElement item, Func<JsonElement, T> read)
        where T : class => ErrorOf(item) is { } error ? new(error) : new(read(item));

    private static LolipopException? ErrorOf(JsonElement item) =>
        item.ValueKind == JsonValueKind.Object && item.TryGetProperty("error", out var error)
        && error.ValueKind == JsonValueKind.Object
            ? Problems.ToException(Wire.Read(error, ProblemContext.Default.Problem))
            : null;
}
