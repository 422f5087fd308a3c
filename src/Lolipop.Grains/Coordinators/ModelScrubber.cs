using Lolipop.Core.Learning;
using Lolipop.Core.RewardFree;
using Lolipop.Grains.Models;
using Lolipop.Grains.Persistence;
using Lolipop.Storage;

namespace Lolipop.Grains.Coordinators;

/// <summary>
/// Takes the text of category values out of the blobs that would keep it longer than their episodes. Each blob is replaced in one
/// write under its old name, and the state is marked last, so it can be repeated after an interruption.
/// </summary>
internal sealed class ModelScrubber(DurableState<LearnerState> stored, ModelStore models, IBlobStore blobs)
{
    public static bool IsDue(LearnerView view) => !view.State.ModelsAreHashed || ResultOutlivesEpisodes(view);

    public async Task ScrubAsync(LearnerView view)
    {
        if (!view.State.ModelsAreHashed)
        {
            await HashSnapshotsAsync(view);
            await stored.UpdateAsync(state => state! with { ModelsAreHashed = true });
        }

        if (ResultOutlivesEpisodes(view))
        {
            var folder = view.Runtime.Folder;
            var name = view.State.End!.Result!;
            var result = ExplorationResult.FromBytes(await models.ReadAsync(folder, name), view.Latest.Learner.Problem);
            await blobs.WriteAsync(folder.Blob(name), result.WithoutCategories().ToBytes());
            await stored.UpdateAsync(state => state! with { End = state.End! with { CategoriesAreDropped = true } });
        }
    }

    /// <summary>A job's result lists its commonest contexts, which it may only until retention begins on its episodes.</summary>
    private static bool ResultOutlivesEpisodes(LearnerView view) =>
        view.State.End is { Result: not null, CategoriesAreDropped: false }
        && Array.Exists(view.Runtime.Shards.Reports, shard => shard.Floor > 0);

    /// <summary>Format 1 stored the text, and writing a snapshot again hashes it.</summary>
    private async Task HashSnapshotsAsync(LearnerView view)
    {
        await foreach (var path in blobs.ListAsync(view.Runtime.Folder.Blob("models/")))
        {
            if (await blobs.ReadAsync(path) is { } bytes
                && await Task.Run(() => SnapshotFormat.Write(view.Latest.Learner.Load(bytes))) is var hashed
                && !hashed.AsSpan().SequenceEqual(bytes))
            {
                await blobs.WriteAsync(path, hashed);
            }
        }
    }
}
