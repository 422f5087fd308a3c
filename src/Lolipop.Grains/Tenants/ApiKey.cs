using System.Buffers.Text;
using System.Security.Cryptography;
using System.Text;
using Lolipop.Grains.Ids;

namespace Lolipop.Grains.Tenants;

/// <summary>
/// A key reads <c>lolipop.TENANT.SECRET</c>, so that any silo knows which tenant to ask. The secret has 256 random bits, which is
/// why a plain hash is enough to store.
/// </summary>
internal static class ApiKey
{
    private const string Prefix = "lolipop.";

    public static string Create(string tenant) =>
        $"{Prefix}{tenant}.{Base64Url.EncodeToString(RandomNumberGenerator.GetBytes(32))}";

    public static string Hash(string key) => Convert.ToHexStringLower(SHA256.HashData(Encoding.UTF8.GetBytes(key)));

    /// <summary>The tenant that a key claims to belong to, or null when it isn't shaped like a key.</summary>
    public static string? TenantOf(string key)
    {
        var end = key.LastIndexOf('.');
        return key.StartsWith(Prefix, StringComparison.Ordinal) && end > Prefix.Length
            && NameRules.IsName(key.AsSpan(Prefix.Length..end))
            ? key[Prefix.Length..end]
            : null;
    }
}
