using Lolipop.Grains.Contracts;
using Lolipop.Grains.Persistence;
using Lolipop.Grains.Refusals;
using Lolipop.Grains.Scheduling;

namespace Lolipop.Grains.Tenants;

/// <summary>One tenant's audit trail: the end that is in its state, and the pages that move from there to the archive.</summary>
internal sealed class AuditTrail(string tenant, DurableState<TenantState> stored, AuditArchive archive, TimeProvider clock)
{
    private const string AdminKeyId = "admin";

    private readonly AsyncLock _archiving = new();

    /// <summary>Adds the event of a change that the operator makes in this same state.</summary>
    public TenantState With(TenantState state, string action, string target, FieldChange[] changes) => state with
    {
        Audit = state.Audit.Add(new AuditEvent(clock.GetUtcNow(), AdminKeyId, action, target, changes, Confirmed: true)),
    };

    public async Task UpdateAsync(Func<AuditState, AuditState> change)
    {
        await ChangeAsync(audit => change(audit.EndOverdue(clock.GetUtcNow())));
        await ArchiveAsync();
    }

    public async Task<AuditPage> ReadAsync(long? before, int limit)
    {
        var state = await ChangeAsync(audit => audit.EndOverdue(clock.GetUtcNow()));
        return await archive.ReadAsync(tenant, state?.Audit ?? AuditState.Empty, before, limit);
    }

    /// <summary>Moves full pages out of the state.</summary>
    public async Task ArchiveAsync()
    {
        using var held = await _archiving.LockAsync();
        try
        {
            while (await stored.ReadAsync() is { Erasing: false, Audit: { Recent.Count: >= AuditArchive.PageLength } full })
            {
                await archive.WritePageAsync(tenant, full);
                await ChangeAsync(audit => audit.Archived != full.Archived ? audit : audit with
                {
                    Archived = audit.Archived + AuditArchive.PageLength,
                    Recent = audit.Recent.RemoveRange(0, AuditArchive.PageLength),
                });
            }
        }
        catch (Exception exception) when (Refuse.IsTransient(exception))
        {
            // The events are safe in the state, and the next one tries again. A full disk mustn't stop a deletion here.
        }
    }

    /// <summary>Completes when no page is being written. A tenant that is marked as erasing begins no other.</summary>
    public async Task DrainAsync() => (await _archiving.LockAsync()).Dispose();

    private Task<TenantState?> ChangeAsync(Func<AuditState, AuditState> change) => stored.UpdateAsync(state =>
        state is { Erasing: false } && change(state.Audit) is var audit && !ReferenceEquals(audit, state.Audit)
            ? state with { Audit = audit }
            : state);
}
