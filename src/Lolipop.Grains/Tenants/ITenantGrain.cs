using Lolipop.Grains.Learners;

namespace Lolipop.Grains.Tenants;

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
    Task<Allowance> ShareAsync(LearnerId learner, long open);
}
