using System.Collections.Immutable;

namespace Lolipop.Grains.Tenants;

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

[GenerateSerializer, Immutable]
internal sealed record Quotas(
    int MaxLearners, int MaxJobs, long MaxOpenEpisodes, int? RequestsPerSecond, TimeSpan? EpisodeRetention)
{
    public static Quotas Default { get; } = new(100, 100, 10_000_000, null, null);
}

[GenerateSerializer, Immutable]
internal sealed record TenantInfo(DateTimeOffset CreatedAt, Quotas Quotas, int Learners, int Jobs);

/// <summary>What a tenant's quotas leave for one of its learners, given the others' open episodes.</summary>
[GenerateSerializer, Immutable]
internal sealed record Allowance(long MaxOpenEpisodes, long OpenElsewhere, TimeSpan? Retention);
