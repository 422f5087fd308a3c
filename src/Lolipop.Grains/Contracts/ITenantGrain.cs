using System.Text.Json.Serialization;
using Lolipop.Grains.Ids;
using Lolipop.Grains.Json;

namespace Lolipop.Grains.Contracts;

/// <summary>A tenant's hashed keys, its quotas, and the names of its learners and jobs. The key is the tenant's name.</summary>
internal interface ITenantGrain : IGrainWithStringKey
{
    /// <summary>Creates the tenant or replaces its quotas. Returns whether it is new.</summary>
    Task<bool> PutAsync(Quotas quotas);

    Task<TenantInfo> GetAsync();

    Task DeleteAsync();

    Task<KeyInfo> AddKeyAsync(string hash, Role role);

    Task<KeyInfo[]> ListKeysAsync();

    Task RevokeKeyAsync(string id);

    Task<Credential?> AuthenticateAsync(string hash);

    Task<string[]> ListAsync(LearnerKind kind);

    /// <summary>Takes a place in the quota. A learner does this before it stores anything, so that deletion finds it.</summary>
    Task RegisterAsync(LearnerId learner);

    Task UnregisterAsync(LearnerId learner);

    /// <summary>Notes how many episodes a learner has open, and says what is left for it.</summary>
    Task<QuotaShare> ShareAsync(LearnerId learner, long open);
}

[JsonConverter(typeof(CamelCaseEnum<Role>))]
internal enum Role
{
    Reader,
    Service,
    Owner,
}

[GenerateSerializer, Immutable]
internal sealed record KeyInfo(string Id, Role Role, DateTimeOffset CreatedAt);

/// <summary>What a valid key may do.</summary>
[GenerateSerializer, Immutable]
internal sealed record Credential(string Tenant, Role Role, string KeyId, int? RequestsPerSecond);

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
internal sealed record QuotaShare(long MaxOpenEpisodes, long OpenElsewhere, TimeSpan? Retention);
