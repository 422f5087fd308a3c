using Lolipop.Core.Specs;
using Lolipop.Grains.Episodes;
using Lolipop.Grains.Journals;

namespace Lolipop.Grains.Shards;

/// <summary>What a request works with: the shard's log, and the spec and model that were current when it looked.</summary>
internal sealed record ShardView(EpisodeLog Log, LearnerSpec Spec, Grant Grant)
{
    public EpisodeRules Rules { get; } = new(Spec.Problem, Grant.Model.Folder.Learner.IsJob, Spec.DefaultReward);

    public ShardReport Report(int shard)
    {
        var (ledger, index) = (Log.Ledger, Log.Ledger.Index);
        return new ShardReport(
            Grant.Model.Folder,
            shard,
            ledger.Floor,
            ledger.End,
            ledger.Tally.Counts,
            ledger.Tally.Returns,
            index.OldEnough,
            index.Waiting,
            index.NextDue);
    }
}
