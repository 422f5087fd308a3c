using System.Collections.Immutable;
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
    bool Erasing);

internal sealed record StoredKey(string Hash, KeyInfo Info);
