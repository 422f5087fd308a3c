using Lolipop.Core.Specs;
using Lolipop.Grains.Contracts;
using Lolipop.Grains.Episodes;
using Lolipop.Grains.Journals;
using Lolipop.Grains.Models;

namespace Lolipop.Grains.Shards;

/// <summary>What a request works with: the shard's log, and the model that was current when it looked.</summary>
internal sealed record ShardView(EpisodeLog Log, Model Model, Grant Grant)
{
    public LearnerSpec Spec => Model.Learner.Spec;

    public EpisodeRules Rules { get; } = new(Model.Learner.Spec);

    public ShardReport Report(int shard)
    {
        var state = Log.State;
        var totals = Log.State.Totals;
        return new ShardReport(
            Grant.Model.Folder,
            shard,
            state.Floor,
            state.End,
            totals.Counts,
            totals.ReportedReturns,
            state.Waiting.OldEnough,
            state.Waiting.Count,
            state.NextDue)
        {
            Erased = totals.Erased,
            IsErasing = state.Erasures.Count > 0,
            Term = Grant.Term,
        };
    }
}
