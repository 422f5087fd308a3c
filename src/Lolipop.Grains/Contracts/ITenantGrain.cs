using System.Text.Json.Serialization;
using Lolipop.Grains.Ids;
using Lolipop.Grains.Json;

namespace Lolipop.Grains.Contracts;

/// <summary>A tenant's hashed keys, its quotas, and the names of its learners and jobs. The key is the tenant's name.</summary>
[Alias("lolipop.tenant-grain"), GrainInterfaceType("lolipop.tenant-grain")]
internal interface ITenantGrain : IGrainWithStringKey
{
    /// <summary>Creates the tenant or replaces its quotas. Returns whether it is new.</summary>
    [Alias("put")]
    Task<bool> PutAsync(Quotas quotas);

    [Alias("get")]
    Task<TenantInfo> GetAsync();

    [Alias("delete"), ResponseTimeout("06:00:00")]
    Task DeleteAsync();

    [Alias("add-key")]
    Task<KeyInfo> AddKeyAsync(string hash, Role role);

    [Alias("list-keys")]
    Task<KeyInfo[]> ListKeysAsync();

    [Alias("revoke-key")]
    Task RevokeKeyAsync(string id);

    [Alias("authenticate")]
    Task<Credential?> AuthenticateAsync(string hash);

    [Alias("list")]
    Task<string[]> ListAsync(LearnerKind kind);

    /// <summary>Takes a place in the quota. A learner does this before it stores anything, so that deletion finds it.</summary>
    [Alias("register")]
    Task RegisterAsync(LearnerId learner);

    [Alias("unregister")]
    Task UnregisterAsync(LearnerId learner);

    /// <summary>Notes how many episodes a learner has open, and says what is left for it.</summary>
    [Alias("share")]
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
[Alias("lolipop.key-info")]
internal sealed record KeyInfo(string Id, Role Role, DateTimeOffset CreatedAt);

/// <summary>What a valid key may do.</summary>
[GenerateSerializer, Immutable]
[Alias("lolipop.credential")]
internal sealed record Credential(string Tenant, Role Role, string KeyId, int? RequestsPerSecond);

[GenerateSerializer, Immutable]
[Alias("lolipop.quotas")]
internal sealed record Quotas(
    int MaxLearners, int MaxJobs, long MaxOpenEpisodes, int? RequestsPerSecond, TimeSpan? EpisodeRetention)
{
    public static Quotas Default { get; } = new(100, 100, 10_000_000, null, null);
}

[GenerateSerializer, Immutable]
[Alias("lolipop.tenant-info")]
internal sealed record TenantInfo(DateTimeOffset CreatedAt, Quotas Quotas, int Learners, int Jobs);

/// <summary>What a tenant's quotas leave for one of its learners, given the others' open episodes.</summary>
[GenerateSerializer, Immutable]
[Alias("lolipop.quota-share")]
internal sealed record QuotaShare(long MaxOpenEpisodes, long OpenElsewhere, TimeSpan? Retention);
