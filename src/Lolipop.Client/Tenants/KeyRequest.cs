namespace Lolipop.Client;

/// <summary>A key to make.</summary>
public sealed class KeyRequest
{
    /// <summary>What it may do.</summary>
    public required KeyRole Role { get; init; }

    /// <summary>What it is for, in up to 100 characters.</summary>
    public string? Name { get; init; }

    /// <summary>When it stops working. By default it works until it is revoked.</summary>
    public DateTimeOffset? ExpiresAt { get; init; }
}
