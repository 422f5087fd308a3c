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

    /// <summary>
    /// Streams the episodes that started in a range and had closed when it was called, shard by shard. Skipped ones are among
    /// them.
    /// </summary>
    public async IAsyncEnumerable<Episode> ReadClosedAsync(
        LearnerId learner, TimeRange starts, [EnumeratorCancellation] CancellationToken cancellation)
    {
        foreach (var shard in await grains.Coordinator(learner).PollShardsAsync())
        {
            var spans = Array.FindAll(await grains.Shard(learner, shard.Shard).GetOutlineAsync(), span => span.Overlaps(starts));
            if (spans is not [var first, ..])
            {
                continue;
            }

            await foreach (var entry in journals.ReadAsync(shard, first with { End = spans[^1].End }, cancellation))
            {
                foreach (var episode in JournalBatch.ReadClosed(entry.Bytes, shard.Floor))
                {
                    if (starts.Contains(episode.StartedAt))
                    {
                        yield return episode;
                    }
                }
            }
        }
    }

    /// <summary>
    /// Streams the <paramref name="most"/> latest episodes that a fit could use, in no order and among some earlier ones. Those
    /// that are skipped, ignored or too young for <c>outcomeDelay</c> don't count. It reads no further back than it must.
    /// </summary>
    public async IAsyncEnumerable<Episode> ReadUsableAsync(
        LearnerId learner, int most, [EnumeratorCancellation] CancellationToken cancellation)
    {
        var spec = await GetSpecAsync(learner);
        var unread = await grains.Coordinator(learner).PollShardsAsync();
        var outlines = await Task.WhenAll(grains.Shards(learner, unread.Length).Select(shard => shard.GetOutlineAsync()));
        var latest = new LatestStarts(most);
        foreach (var positions in BackwardSearch.Rounds(outlines, latest, most))
        {
            foreach (var (shard, from) in unread.Zip(positions))
            {
                await foreach (var entry in journals.ReadAsync(shard, from, cancellation))
                {
                    foreach (var episode in JournalBatch.ReadClosed(entry.Bytes, shard.Floor))
                    {
                        if (IsUsable(episode, shard, spec) && latest.TryAdd(episode.StartedAt))
                        {
                            yield return episode;
                        }
                    }
                }
            }

            unread = [.. unread.Zip(positions, (shard, from) => shard with { End = Math.Min(shard.End, from) })];
        }
    }

    private static bool IsUsable(Episode episode, ShardReport shard, LearnerSpec spec) =>
        episode.Teaches(spec.IsRewardFree) && episode.IsOldEnough(shard.OldEnough) && !spec.Ignores(episode.StartedAt);
}
