using Lolipop.Grains.Ids;
using Lolipop.Grains.Indexes;
using Lolipop.Grains.Telemetry;
using Lolipop.Storage;

namespace Lolipop.Grains.Journals;

/// <summary>Opens a shard's log from its newest checkpoint and the journal since.</summary>
internal sealed class EpisodeLogLoader(
    IJournalStore journals, IBlobStore blobs, EntryCache entries, IndexCache indexes, Instruments instruments)
{
    public async Task<EpisodeLog> LoadAsync(LearnerFolder folder, int shard)
    {
        var checkpoints = new CheckpointFolder(blobs, folder.Checkpoints(shard));
        var newest = await checkpoints.FindNewestAsync();
        while (true)
        {
            var runs = new RunStore(blobs, indexes, checkpoints.IndexFolder);
            var state = new ShardState(folder.Journal(shard), folder.Learner.IsJob, new ClosedIndex(runs));
            var restored = RestoreAsync(state, checkpoints, newest);
            await Task.WhenAny(restored);

            // An activation that hasn't yet stopped may have written another, and deleted what this one rests on.
            var loaded = newest;
            newest = await checkpoints.FindNewestAsync();
            if (newest == loaded)
            {
                await restored;
                return new EpisodeLog(state, checkpoints, journals, entries, instruments.For(folder.Learner));
            }
        }
    }

    private async Task RestoreAsync(ShardState state, CheckpointFolder checkpoints, string? newest)
    {
        var from = 0L;
        if (newest is not null)
        {
            var checkpoint = await blobs.ReadAsync(newest) ?? throw StorageDamagedException.Incomplete(state.Journal);

            // After format 1, the index is built from all of the journal that is kept.
            var hasIndex = state.Restore(checkpoint);
            state.RaiseFloor(await checkpoints.ReadFloorAsync());
            from = hasIndex ? state.End : Math.Min(state.Floor, state.End);
        }

        await foreach (var entry in journals.ReadAsync(state.Journal, from))
        {
            if (entry.Position > state.End)
            {
                throw StorageDamagedException.Incomplete(state.Journal);
            }

            await ReplayAsync(state, entry);
        }
    }

    private async Task ReplayAsync(ShardState state, JournalEntry entry)
    {
        foreach (var (record, offset) in JournalBatch.ReadAll(entry.Bytes))
        {
            var address = new RecordAddress(entry.Position, offset);
            switch (record)
            {
                case EpisodeRecord { Episode: var episode }:
                    state.Add(record.Key, episode, address);
                    break;
                case StepsRecord:
                    state.AddSteps(record.Key, address);
                    break;
                case ErasureRecord erasure:
                    var last = await new EpisodeReader(entries, state).ReadRecordAsync(erasure.Last);
                    state.Erase(erasure, address, (last as EpisodeRecord)?.Episode);
                    break;
                default:
                    break;
            }
        }

        state.Advance(entry.End, entry.Bytes.Length);
    }
}
