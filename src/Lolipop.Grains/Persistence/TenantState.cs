using System.Collections.Immutable;
using System.Diagnostics.CodeAnalysis;
using Lolipop.Grains.Contracts;

namespace Lolipop.Grains.Persistence;

/// <summary>
/// What a tenant's grain stores. <c>Erasing</c> is set from the moment deletion begins until nothing else is left.
/// </summary>
internal sealed record TenantState(
    DateTimeOffset CreatedAt,
    Quotas Quotas,
    ImmutableList<StoredKey> Keys,
    ImmutableList<string> Learners,
    ImmutableList<string> Jobs,
    bool Erasing)
{
    /// <summary>Format 1 has no trail.</summary>
    [AllowNull]
    public AuditState Audit { get => field ?? AuditState.Empty; init; }
}

internal sealed record StoredKey(string Hash, KeyInfo Info);
