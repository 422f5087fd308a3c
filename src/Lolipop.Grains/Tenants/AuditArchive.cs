using System.Text.Json;
using Lolipop.Grains.Contracts;
using Lolipop.Grains.Persistence;
using Lolipop.Storage;

namespace Lolipop.Grains.Tenants;

/// <summary>
/// The older events of audit trails, in blobs of equal length. A page's content follows from its number, so writing it twice
/// is harmless.
/// </summary>
internal sealed class AuditArchive(IBlobStore blobs)
{
    public const int PageLength = 25;
    public const int KeptEvents = 10_000;

    /// <summary>Stores the first page of the recent events, and drops the page that this takes past the limit.</summary>
    public async Task WritePageAsync(string tenant, AuditState audit)
    {
        var page = new Stored<AuditEvent[]> { State = [.. audit.Recent.Take(PageLength)] };
        var json = JsonSerializer.SerializeToUtf8Bytes(page, StateJson.Default.StoredAuditEventArray);
        await blobs.TryCreateAsync(PathOf(tenant, audit.Archived), json);
        if (audit.Archived >= KeptEvents)
        {
            await blobs.DeleteAsync(PathOf(tenant, audit.Archived - KeptEvents));
        }
    }

    /// <summary>Reads back from just before the event numbered <paramref name="before"/>, or from the end.</summary>
    public async Task<AuditPage> ReadAsync(string tenant, AuditState audit, long? before, int limit)
    {
        var count = audit.Archived + audit.Recent.Count;
        var oldest = Math.Max(0, count - KeptEvents);
        var end = Math.Clamp(before ?? count, oldest, count);
        var first = Math.Max(oldest, end - limit);
        var pageStarts = new List<long>();
        for (var start = first - (first % PageLength); start < Math.Min(end, audit.Archived); start += PageLength)
        {
            pageStarts.Add(start);
        }

        var pages = await Task.WhenAll(pageStarts.Select(start => ReadPageAsync(tenant, start)));
        var events = new List<AuditEvent>();
        for (var number = end - 1; number >= first; number--)
        {
            if (number >= audit.Archived)
            {
                events.Add(audit.Recent[(int)(number - audit.Archived)]);
            }
            else if (pages[(number - pageStarts[0]) / PageLength] is { } page)
            {
                events.Add(page[number % PageLength]);
            }
            else
            {
                // It passed the limit during this read.
                return new AuditPage([.. events], null);
            }
        }

        return new AuditPage([.. events], first > oldest ? first : null);
    }

    private async Task<AuditEvent[]?> ReadPageAsync(string tenant, long start) =>
        await blobs.ReadAsync(PathOf(tenant, start)) is { } json
            ? JsonSerializer.Deserialize(json, StateJson.Default.StoredAuditEventArray)!.State
            : null;

    private static string PathOf(string tenant, long number) => $"{tenant}/audit/{number / PageLength:x16}";
}
