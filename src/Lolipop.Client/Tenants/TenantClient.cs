using System.Text.Json;
using Lolipop.Client.Transport;

namespace Lolipop.Client;

/// <summary>One tenant and its keys. Every call needs the admin key.</summary>
public class TenantClient
{
    private readonly Channel? _channel;
    private readonly Route _route;

    internal TenantClient(Channel channel, Route route)
    {
        _channel = channel;
        _route = route;
    }

    /// <summary>For fakes.</summary>
    protected TenantClient()
    {
    }

    private Channel Channel => _channel ?? throw Channel.NotOverridden();

    /// <summary>Creates the tenant, or replaces its quotas. Quotas left out return to their defaults.</summary>
    public virtual Task<TenantInfo> CreateOrUpdateAsync(
        TenantQuotas? quotas = null, CancellationToken cancellationToken = default) =>
        Channel.SendAsync<TenantInfo>(Channel.Put(_route, quotas ?? new TenantQuotas()), cancellationToken);

    /// <summary>Changes some quotas, and leaves the others as they are.</summary>
    /// <param name="quotas">The quotas to set. Those left null don't change.</param>
    /// <param name="reset">Quotas to return to their defaults, unless <paramref name="quotas"/> sets them.</param>
    /// <param name="cancellationToken">Stops waiting.</param>
    public virtual Task<TenantInfo> UpdateQuotasAsync(
        TenantQuotas quotas, IEnumerable<TenantQuota>? reset = null, CancellationToken cancellationToken = default)
    {
        ArgumentNullException.ThrowIfNull(quotas);
        var patch = Channel.ToJson(quotas);
        foreach (var quota in reset ?? [])
        {
            patch.TryAdd(JsonNamingPolicy.CamelCase.ConvertName(quota.ToString()), null);
        }

        return Channel.SendAsync<TenantInfo>(Channel.Put(_route, patch) with { Method = HttpMethod.Patch }, cancellationToken);
    }

    /// <summary>Reads the tenant's quotas and what it holds.</summary>
    public virtual Task<TenantInfo> GetAsync(CancellationToken cancellationToken = default) =>
        Channel.SendAsync<TenantInfo>(Call.Get(_route), cancellationToken);

    /// <summary>Erases the tenant with its keys, learners, jobs, episodes and models.</summary>
    public virtual Task DeleteAsync(CancellationToken cancellationToken = default) =>
        Channel.DeleteAsync(Call.Delete(_route), cancellationToken);

    /// <summary>
    /// Makes a key, whose secret is shown only now. The call is never retried, since each attempt makes another key.
    /// </summary>
    public virtual Task<NewKey> CreateKeyAsync(KeyRole role, CancellationToken cancellationToken = default) =>
        IssueKeyAsync(new KeyRequest { Role = role }, cancellationToken);

    /// <summary>Makes a key with a name or an expiry. Its secret is shown only now, and the call is never retried.</summary>
    public virtual Task<NewKey> IssueKeyAsync(KeyRequest request, CancellationToken cancellationToken = default) =>
        Channel.SendAsync<NewKey>(Channel.Post(_route / "keys", request) with { IsRepeatable = false }, cancellationToken);

    /// <summary>The tenant's keys, without their secrets.</summary>
    public virtual Task<IReadOnlyList<KeyInfo>> ListKeysAsync(CancellationToken cancellationToken = default) =>
        Channel.ListAsync<KeyInfo>(Call.Get(_route / "keys"), "keys", cancellationToken);

    /// <summary>Revokes a key by its id.</summary>
    public virtual Task RevokeKeyAsync(string id, CancellationToken cancellationToken = default) =>
        Channel.DeleteAsync(Call.Delete(_route / "keys" / id), cancellationToken);
}
