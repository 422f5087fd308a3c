using System.Text.Json.Serialization;
using Lolipop.Grains.Ids;
using Lolipop.Grains.Json;

namespace Lolipop.Grains.Contracts;

/// <summary>A tenant's hashed keys, quotas and audit trail, and its learners' and jobs' names. The key is its name.</summary>
[Alias("lolipop.tenant-grain"), GrainInterfaceType("lolipop.tenant-grain")]
internal interface ITenantGrain : IGrainWithStringKey
{
    /// <summary>Creates the tenant or replaces its quotas. Returns whether it is new.</summary>
    [Alias("put")]
    Task<bool> PutAsync(Quotas quotas);

    /// <summary>Replaces only the quotas that <paramref name="fields"/> names.</summary>
    [Alias("patch")]
    Task PatchAsync(Quotas quotas, QuotaFields fields);

    [Alias("get")]
    Task<TenantInfo> GetAsync();

    [Alias("delete"), ResponseTimeout("06:00:00")]
    Task DeleteAsync();

    [Alias("add-key")]
    Task<KeyInfo> AddKeyAsync(string hash, Role role, string? name, DateTimeOffset? expiresAt);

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

    /// <summary>Stores that a change to a learner or job is about to be made.</summary>
    [Alias("begin-audit")]
    Task BeginAuditAsync(Guid id, AuditEvent intent);

    /// <summary>Replaces an intent with its event, or with nothing when nothing changed.</summary>
    [Alias("end-audit")]
    Task EndAuditAsync(Guid id, AuditEvent? outcome);

    [Alias("read-audit")]
    Task<AuditPage> ReadAuditAsync(long? before, int limit);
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
internal sealed record KeyInfo(
    string Id,
    Role Role,
    DateTimeOffset CreatedAt,
    string? Name = null,
    DateTimeOffset? ExpiresAt = null,
    DateTimeOffset? LastUsedAt = null);

/// <summary>What a known key may do, and until when.</summary>
[GenerateSerializer, Immutable]
[Alias("lolipop.credential")]
internal sealed record Credential(string Tenant, Role Role, string KeyId, int? RequestsPerSecond, DateTimeOffset? ExpiresAt);

[GenerateSerializer, Immutable]
[Alias("lolipop.quotas")]
internal sealed record Quotas(
    int MaxLearners, int MaxJobs, long MaxOpenEpisodes, int? RequestsPerSecond, TimeSpan? EpisodeRetention)
{
    public static Quotas Default { get; } = new(100, 100, 10_000_000, null, null);

    public Quotas With(Quotas other, QuotaFields fields) => new(
        (fields.HasFlag(QuotaFields.MaxLearners) ? other : this).MaxLearners,
        (fields.HasFlag(QuotaFields.MaxJobs) ? other : this).MaxJobs,
        (fields.HasFlag(QuotaFields.MaxOpenEpisodes) ? other : this).MaxOpenEpisodes,
        (fields.HasFlag(QuotaFields.RequestsPerSecond) ? other : this).RequestsPerSecond,
        (fields.HasFlag(QuotaFields.EpisodeRetention) ? other : this).EpisodeRetention);
}

[Flags]
internal enum QuotaFields
{
    None = 0,
    MaxLearners = 1,
    MaxJobs = 2,
    MaxOpenEpisodes = 4,
    RequestsPerSecond = 8,
    EpisodeRetention = 16,
}

[GenerateSerializer, Immutable]
[Alias("lolipop.tenant-info")]
internal sealed record TenantInfo(DateTimeOffset CreatedAt, Quotas Quotas, int Learners, int Jobs);

/// <summary>What a tenant's quotas leave for one of its learners, given the others' open episodes.</summary>
[GenerateSerializer, Immutable]
[Alias("lolipop.quota-share")]
internal sealed record QuotaShare(long MaxOpenEpisodes, long OpenElsewhere, TimeSpan? Retention);
