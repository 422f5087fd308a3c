using Lolipop.Core.Auditing;
using Lolipop.Core.Learning;
using Lolipop.Core.RewardFree;
using Lolipop.Core.Specs;
using Lolipop.Grains.Contracts;
using Lolipop.Grains.Models;

namespace Lolipop.Grains.Fitting;

/// <summary>One fit, described by immutable values alone, so that it can run off the grain's turn.</summary>
internal sealed record FitRequest(Model Model, ShardReport[] Shards, long[] Cursors, long Usable, bool IgnoreChanged)
{
    public int Most => Model.Learner.Spec.MostTrainedOn;

    /// <summary>Whether the cursors are at the start of journals that hold more episodes than the fit will use.</summary>
    public bool NeedsOutlines => Usable > Most && !Cursors.ContainsAnyExcept(0);

    public JournalSpan[][]? Outlines { get; init; }

    public FitResult Run(TrainingReader reader, CancellationToken cancellation)
    {
        var (learner, snapshot) = Model;
        var (episodes, cursors) = reader.Read(Shards, Cursors, Most, cancellation, learner.Spec.Ignores, Outlines);
        var own = episodes.Indices.Count(index => episodes.ModelVersionOf(index) == snapshot.Version);

        // A paper segment longer than a fit can read is complete when all that was read is its own.
        if (!IgnoreChanged && learner.EpisodesUntilFit(snapshot, Usable, own == Most ? int.MaxValue : own) > 0)
        {
            return new FitResult.TooEarly(own);
        }

        // What audits found in the episodes that are now left out, or brought back, no longer holds.
        var from = IgnoreChanged ? snapshot with { Findings = Findings.None, Diagnostics = [] } : snapshot;
        var next = learner.Fit(from, episodes, Usable, cancellation);

        // The next paper segment's own episodes are all still to come. A job's result needs every episode.
        var skipAll = learner.Spec is { Tuning: TuningKind.Paper, IsRewardFree: false };
        return new FitResult.Fitted(
            next,
            SnapshotFormat.Write(next),
            skipAll ? Array.ConvertAll(Shards, shard => shard.End) : cursors,
            learner.IsFinished(next) ? ExplorationResult.Of(learner, next, episodes) : null);
    }
}

internal abstract record FitResult
{
    /// <summary>
    /// The paper tuning's segment has only this many episodes of its own, as others were decided by earlier versions.
    /// </summary>
    internal sealed record TooEarly(int Own) : FitResult;

    /// <summary>The next snapshot, and after a job's last fit, its result.</summary>
    internal sealed record Fitted(Snapshot Snapshot, byte[] Bytes, long[] Cursors, ExplorationResult? JobResult) : FitResult;
}
