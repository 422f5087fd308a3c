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
        var next = Math.Min(count, before ?? count);
        var events = new List<AuditEvent>();
        IReadOnlyList<AuditEvent> page = audit.Recent;
        var pageStart = audit.Archived;
        while (next > oldest && events.Count < limit)
        {
            next--;
            if (next < pageStart)
            {
                if (await blobs.ReadAsync(PathOf(tenant, next)) is not { } json)
                {
                    // It passed the limit during this read.
                    return new AuditPage([.. events], null);
                }

                page = JsonSerializer.Deserialize(json, StateJson.Default.StoredAuditEventArray)!.State!;
                pageStart = next - (next % PageLength);
            }

            events.Add(page[(int)(next - pageStart)]);
        }

        return new AuditPage([.. events], next > oldest ? next : null);
    }

    private static string PathOf(string tenant, long number) => $"{tenant}/audit/{number / PageLength:x16}";
}
