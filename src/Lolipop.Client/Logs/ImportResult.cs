namespace Lolipop.Client;

/// <summary>What an import found.</summary>
public sealed class ImportResult : Reply
{
    /// <summary>The rows that were read.</summary>
    public long Rows { get; init; }

    /// <summary>Lines of a DSJSON log that hold no rewarded decision.</summary>
    public long SkippedRows { get; init; }

    /// <summary>The episodes that the rows form.</summary>
    public long Episodes { get; init; }

    /// <summary>The episodes that were new to the learner.</summary>
    public long Imported { get; init; }

    /// <summary>The episodes that it already had.</summary>
    public long Duplicates { get; init; }

    /// <summary>The episodes whose action probabilities were logged, which evaluation needs.</summary>
    public long EpisodesWithProbabilities { get; init; }

    /// <summary>Columns of the log that mean nothing to the learner.</summary>
    public required IReadOnlyList<string> IgnoredColumns { get; init; }

    /// <summary>Features of the spec that the log lacks.</summary>
    public required IReadOnlyList<string> MissingFeatures { get; init; }

    /// <summary>
    /// The episodes that the log stops before the end of. Their steps are learned from, and they are no failures.
    /// </summary>
    public long UnfinishedEpisodes { get; init; }

    /// <summary>What may have been read otherwise than it was meant.</summary>
    public IReadOnlyList<string> Warnings { get => field ?? []; init; }

    /// <summary>True when the log was only checked, and the counts say what an import would do.</summary>
    public bool DryRun { get; init; }
}
