using Lolipop.Core.Specs;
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
        var (ledger, index, tally) = (Log.Ledger, Log.Ledger.Index, Log.Ledger.Tally);
        return new ShardReport(
            Grant.Model.Folder,
            shard,
            ledger.Floor,
            ledger.End,
            tally.Counts,
            tally.Returns,
            index.OldEnough,
            index.Waiting,
            index.NextDue);
    }
}
