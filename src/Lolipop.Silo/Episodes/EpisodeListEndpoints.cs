using System.Buffers.Text;
using System.Globalization;
using Lolipop.Core.Serialization;
using Lolipop.Grains.Contracts;
using Lolipop.Grains.Episodes;
using Lolipop.Grains.Ids;
using Lolipop.Grains.Refusals;
using Lolipop.Grains.Routing;
using Lolipop.Silo.Access;
using Lolipop.Silo.Audit;
using Lolipop.Silo.Http;
using Microsoft.AspNetCore.Builder;
using Microsoft.AspNetCore.Http;
using Microsoft.AspNetCore.Http.HttpResults;
using Microsoft.AspNetCore.Routing;

namespace Lolipop.Silo.Episodes;

/// <summary>The routes that find and erase a learner's episodes.</summary>
internal static class EpisodeListEndpoints
{
    private const int DefaultLimit = 100;
    private const int MostLimit = 1000;
    private const int CursorBytes = 24;

    public static void MapEpisodeList(this IEndpointRouteBuilder app)
    {
        app.Learners().MapGet("/{name}/episodes", ListAsync).For(Allow.Reader).WithSummary("List episodes, newest first");
        app.Learners().MapDelete("/{name}/episodes/{id}", EraseAsync).For(Allow.Owner).WithSummary("Erase an episode");
    }

    private static async Task<EpisodeList> ListAsync(
        Caller caller,
        string name,
        string? status,
        string? from,
        string? to,
        string? limit,
        string? cursor,
        EpisodeFinder finder,
        CancellationToken aborted)
    {
        var query = new EpisodeQuery(ReadStatus(status), Routes.ReadRange(from, to), ReadLimit(limit), ReadCursor(cursor));
        var (episodes, next) = await finder.FindAsync(caller.Learner(name), query, aborted);
        return new EpisodeList(episodes, next is { } position ? ToCursor(position) : null);
    }

    private static async Task<NoContent> EraseAsync(Caller caller, string name, string id, ShardRouter shards, Auditor auditor)
    {
        var learner = caller.Learner(name);
        await auditor.RunAsync(caller, "episode.erase", Auditor.Target(learner, id), () => shards.EraseAsync(learner, id));
        return TypedResults.NoContent();
    }

    private static EpisodeStatus? ReadStatus(string? text) => text switch
    {
        null or "" => null,
        "open" or "completed" or "expired" or "skipped" or "imported" => Enum.Parse<EpisodeStatus>(text, ignoreCase: true),
        _ => throw Refuse.Invalid($"status is {Refuse.Quote(text)}. Use open, completed, expired, skipped or imported."),
    };

    private static int ReadLimit(string? text) => text switch
    {
        null or "" => DefaultLimit,
        _ when int.TryParse(text, CultureInfo.InvariantCulture, out var limit) && limit is > 0 and <= MostLimit => limit,
        _ => throw Refuse.Invalid($"limit is {Refuse.Quote(text)}. Use a whole number from 1 to {MostLimit}."),
    };

    private static ListPosition? ReadCursor(string? text) => text switch
    {
        null or "" => null,
        _ when Base64Url.IsValid(text, out var length) && length == CursorBytes => BinaryFormat.Decode(
            Base64Url.DecodeFromChars(text), "cursor", reader => new ListPosition(reader.ReadInt64(), EpisodeKey.Read(reader))),
        _ => throw Refuse.Invalid($"cursor is {Refuse.Quote(text)}. Send the next of the page before, or leave it out."),
    };

    private static string ToCursor(ListPosition position) => Base64Url.EncodeToString(BinaryFormat.Encode(writer =>
    {
        writer.Write(position.Start);
        position.Key.Write(writer);
    }));
}

internal sealed record EpisodeList(EpisodeReply[] Episodes, string? Next);
