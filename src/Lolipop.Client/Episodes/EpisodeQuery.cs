using System.Globalization;
using Lolipop.Client.Transport;

namespace Lolipop.Client;

/// <summary>Which episodes to list.</summary>
public sealed record EpisodeQuery
{
    /// <summary>Only those with this status.</summary>
    public EpisodeStatus? Status { get; init; }

    /// <summary>Only those that started at or after this time.</summary>
    public DateTimeOffset? From { get; init; }

    /// <summary>Only those that started before this time.</summary>
    public DateTimeOffset? To { get; init; }

    /// <summary>The most on a page, from 1 to 1,000. The default is 100.</summary>
    public int? Limit { get; init; }

    /// <summary>The <see cref="EpisodePage.Next"/> of the page before.</summary>
    public string? Cursor { get; init; }

    internal Route AddTo(Route route) => route
        .With("status", Status?.ToString().ToLowerInvariant())
        .With("from", From?.ToString("O", CultureInfo.InvariantCulture))
        .With("to", To?.ToString("O", CultureInfo.InvariantCulture))
        .With("limit", Limit?.ToString(CultureInfo.InvariantCulture))
        .With("cursor", Cursor);
}

/// <summary>One page of a list of episodes.</summary>
public sealed class EpisodePage : Reply
{
    /// <summary>The episodes, newest first and without their policies.</summary>
    public required IReadOnlyList<EpisodeRecord> Episodes { get; init; }

    /// <summary>The cursor of the next page, or null on the last.</summary>
    public string? Next { get; init; }
}
