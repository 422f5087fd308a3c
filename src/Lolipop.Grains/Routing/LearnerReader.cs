using System.Runtime.CompilerServices;
using Lolipop.Core.RewardFree;
using Lolipop.Core.Specs;
using Lolipop.Grains.Contracts;
using Lolipop.Grains.Episodes;
using Lolipop.Grains.Ids;
using Lolipop.Grains.Journals;
using Lolipop.Grains.Models;
using Lolipop.Storage;

namespace Lolipop.Grains.Routing;

/// <summary>
/// Reads a learner's or a job's specs, models and episodes on the silo that was asked. The grain only says where they are, so no
/// bulk passes through it.
/// </summary>
internal sealed class LearnerReader(IGrainFactory grains, ModelStore models, IJournalStore journals)
{
    public async Task<LearnerSpec> GetSpecAsync(LearnerId learner) => (await GetModelAsync(learner)).Learner.Spec;

    /// <summary>The model that serves, or one of the kept versions.</summary>
    public async Task<Model> GetModelAsync(LearnerId learner, long? version = null) =>
        await models.GetAsync(await grains.Coordinator(learner).GetModelAsync(version));

    /// <summary>A job's final model and stored result. It is a conflict unless the job is done.</summary>
    public async Task<(Model Model, ExplorationResult Result)> GetJobResultAsync(LearnerId job)
    {
        var (model, result) = await grains.Job(job).GetResultAsync();
        var final = await models.GetAsync(model);
        return (final, ExplorationResult.FromBytes(await models.ReadAsync(model.Folder, result), final.Learner.Problem));
    }

    /// <summary>Streams the episodes that had closed when it was called, shard by shard. Skipped ones are among them.</summary>
    /// <param name="learner">Whose episodes.</param>
    /// <param name="usableOnly">
    /// Leaves out those that a fit would: the skipped, the ignored, and those too young for <c>outcomeDelay</c>.
    /// </param>
    /// <param name="cancellation">Stops reading.</param>
    /// <param name="starts">When they must have started.</param>
    public async IAsyncEnumerable<Episode> ReadClosedAsync(
        LearnerId learner, bool usableOnly, [EnumeratorCancellation] CancellationToken cancellation, TimeRange? starts = null)
    {
        var range = starts ?? TimeRange.Always;
        var spec = await GetSpecAsync(learner);
        foreach (var shard in await grains.Coordinator(learner).PollShardsAsync())
        {
            var spans = Array.FindAll(await grains.Shard(learner, shard.Shard).GetOutlineAsync(), span => span.Overlaps(range));
            if (spans is not [var first, ..])
            {
                continue;
            }

            await foreach (var entry in journals.ReadAsync(shard, first with { End = spans[^1].End }, cancellation))
            {
                foreach (var episode in JournalBatch.ReadClosed(entry.Bytes, shard.Floor))
                {
                    if (range.Contains(episode.StartedAt) && (!usableOnly || IsUsable(episode, shard, spec)))
                    {
                        yield return episode;
                    }
                }
            }
        }
    }

    private static bool IsUsable(Episode episode, ShardReport shard, LearnerSpec spec) =>
        episode.Teaches(spec.IsRewardFree) && episode.IsOldEnough(shard.OldEnough) && !spec.Ignores(episode.StartedAt);
}
