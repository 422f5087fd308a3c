using System.Security.Cryptography;
using System.Text;
using BitFaster.Caching;
using BitFaster.Caching.Lru;
using Lolipop.Grains.Contracts;
using Lolipop.Grains.Tenants;

namespace Lolipop.Silo.Access;

/// <summary>The operator's keys, which are settings.</summary>
internal sealed class OperatorKeys(string adminKey, string? metricsKey)
{
    private readonly byte[] _admin = Digest(adminKey);
    private readonly byte[]? _metrics = string.IsNullOrEmpty(metricsKey) ? null : Digest(metricsKey);

    public bool IsAdmin(string key) => CryptographicOperations.FixedTimeEquals(_admin, Digest(key));

    public bool IsMetrics(string key) => _metrics is not null && CryptographicOperations.FixedTimeEquals(_metrics, Digest(key));

    private static byte[] Digest(string key) => SHA256.HashData(Encoding.UTF8.GetBytes(key));
}

/// <summary>
/// Checks tenants' keys, and remembers valid ones briefly so that the tenant's grain isn't asked on every request.
/// </summary>
internal sealed class Credentials(IGrainFactory grains)
{
    /// <summary>Under the 5 seconds within which the docs promise that a revoked key fails on every silo.</summary>
    private static readonly TimeSpan Memory = TimeSpan.FromSeconds(4);

    private readonly ICache<string, Credential> _valid =
        new ConcurrentLruBuilder<string, Credential>().WithCapacity(20_000).WithExpireAfterWrite(Memory).Build();

    private int _changes;

    public async ValueTask<Credential?> CheckAsync(string key)
    {
        var hash = ApiKey.Hash(key);
        if (_valid.TryGet(hash, out var known))
        {
            return known;
        }

        var changes = Volatile.Read(ref _changes);
        var credential = ApiKey.TenantOf(key) is { } tenant
            ? await grains.Tenant(tenant).AuthenticateAsync(hash)
            : null;
        if (credential is not null)
        {
            _valid.AddOrUpdate(hash, credential);

            // An answer from before a revocation mustn't be remembered after it.
            if (changes != Volatile.Read(ref _changes))
            {
                _valid.TryRemove(hash);
            }
        }

        return credential;
    }

    /// <summary>Makes this silo ask again about a tenant's keys after a change, even one that seemed to fail.</summary>
    public async Task ForgetAfterAsync(string tenant, Task change)
    {
        try
        {
            await change;
        }
        finally
        {
            Interlocked.Increment(ref _changes);
            foreach (var (hash, _) in _valid.Where(known => known.Value.Tenant == tenant))
            {
                _valid.TryRemove(hash);
            }
        }
    }
}
