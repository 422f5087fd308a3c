using System.Text.Json.Serialization;
using Lolipop.Client.Transport;

namespace Lolipop.Client;

/// <summary>What a key may do in its tenant.</summary>
[JsonConverter(typeof(CamelCaseConverter<KeyRole>))]
public enum KeyRole
{
    /// <summary>Read, explain, evaluate and plan.</summary>
    Reader,

    /// <summary>Start and report episodes.</summary>
    Service,

    /// <summary>Do everything.</summary>
    Owner,
}

/// <summary>A key, without its secret.</summary>
public class KeyInfo : Reply
{
    /// <summary>The id by which it is revoked.</summary>
    public required string Id { get; init; }

    /// <summary>What it may do.</summary>
    public KeyRole Role { get; init; }

    /// <summary>When it was made.</summary>
    public DateTimeOffset CreatedAt { get; init; }

    /// <summary>What it is for, if it was given a name.</summary>
    public string? Name { get; init; }

    /// <summary>When it stops working, or null for never.</summary>
    public DateTimeOffset? ExpiresAt { get; init; }

    /// <summary>When it was last used, to within about five minutes, or null when no use is known.</summary>
    public DateTimeOffset? LastUsedAt { get; init; }
}

/// <summary>A key that was just made.</summary>
public sealed class NewKey : KeyInfo
{
    /// <summary>The secret. The server keeps only its hash, so store it now.</summary>
    public required string Key { get; init; }
}
