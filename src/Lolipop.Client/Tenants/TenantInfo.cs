namespace Lolipop.Client;

/// <summary>A tenant's limits. One left null takes the server's default, or in an update stays as it is.</summary>
public sealed record TenantQuotas
{
    /// <summary>The most learners.</summary>
    public int? MaxLearners { get; init; }

    /// <summary>The most exploration jobs, finished ones included.</summary>
    public int? MaxJobs { get; init; }

    /// <summary>The most episodes that may be open at once.</summary>
    public long? MaxOpenEpisodes { get; init; }

    /// <summary>The most requests a second, on each silo. Every four items of a batch count as one.</summary>
    public int? RequestsPerSecond { get; init; }

    /// <summary>Closed episodes older than this are erased.</summary>
    public TimeSpan? EpisodeRetention { get; init; }
}

/// <summary>Names one of <see cref="TenantQuotas"/>.</summary>
public enum TenantQuota
{
    /// <summary><see cref="TenantQuotas.MaxLearners"/>.</summary>
    MaxLearners,

    /// <summary><see cref="TenantQuotas.MaxJobs"/>.</summary>
    MaxJobs,

    /// <summary><see cref="TenantQuotas.MaxOpenEpisodes"/>.</summary>
    MaxOpenEpisodes,

    /// <summary><see cref="TenantQuotas.RequestsPerSecond"/>.</summary>
    RequestsPerSecond,

    /// <summary><see cref="TenantQuotas.EpisodeRetention"/>.</summary>
    EpisodeRetention,
}

/// <summary>A tenant.</summary>
public sealed class TenantInfo : Reply
{
    /// <summary>The tenant's name.</summary>
    public required string Name { get; init; }

    /// <summary>Its limits.</summary>
    public required TenantQuotas Quotas { get; init; }

    /// <summary>How many learners it has.</summary>
    public int Learners { get; init; }

    /// <summary>How many exploration jobs it has.</summary>
    public int Explorations { get; init; }
}
