using System.Collections.Immutable;
using Lolipop.Grains.Contracts;

namespace Lolipop.Grains.Persistence;

/// <summary>
/// The end of an audit trail. It is part of the tenant's state, so a key or quota changes in the same write as its event.
/// </summary>
/// <param name="Archived">How many events came before the recent ones. Those are in blobs.</param>
/// <param name="Recent">The latest events, oldest first.</param>
/// <param name="Pending">Changes to learners and jobs that have begun and not ended.</param>
internal sealed record AuditState(long Archived, ImmutableList<AuditEvent> Recent, ImmutableDictionary<Guid, AuditEvent> Pending)
{
    /// <summary>A change that hasn't ended by now has probably lost its silo.</summary>
    private static readonly TimeSpan LongestPending = TimeSpan.FromMinutes(10);

    public static AuditState Empty { get; } = new(0, [], []);

    public AuditState Add(AuditEvent added) => this with { Recent = Recent.Add(added) };

    public AuditState Begin(Guid id, AuditEvent intent) => this with { Pending = Pending.SetItem(id, intent) };

    public AuditState End(Guid id, AuditEvent? outcome) =>
        (outcome is null ? this : Add(outcome)) with { Pending = Pending.Remove(id) };

    /// <summary>Turns overdue changes into unconfirmed events.</summary>
    public AuditState EndOverdue(DateTimeOffset now) => Pending
        .Where(pending => now - pending.Value.Time > LongestPending)
        .OrderBy(pending => pending.Value.Time)
        .Aggregate(this, (state, pending) => state.End(pending.Key, pending.Value));
}
