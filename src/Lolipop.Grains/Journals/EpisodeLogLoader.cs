using Lolipop.Grains.Ids;
using Lolipop.Grains.Telemetry;
using Lolipop.Storage;

namespace Lolipop.Grains.Journals;

/// <summary>Opens a shard's log from its checkpoints and journal.</summary>
internal sealed class EpisodeLogLoader(IJournalStore journals, IBlobStore blobs, EntryCache entries, Instruments instruments)
{
    public async Task<EpisodeLog> LoadAsync(LearnerFolder folder, int shard) =>
        new(await ShardState.LoadAsync(journals, blobs, folder, shard), journals, entries, instruments.For(folder.Learner));
}
