using Lolipop.Grains.Ids;

namespace Lolipop.Grains.Contracts;

/// <summary>The one place that makes grain keys. Each starts with its tenant.</summary>
internal static class GrainKeys
{
    public static ITenantGrain Tenant(this IGrainFactory grains, string tenant) => grains.GetGrain<ITenantGrain>(tenant);

    public static ILearnerGrain Learner(this IGrainFactory grains, LearnerId learner) =>
        grains.GetGrain<ILearnerGrain>(learner.ToString());

    public static IJobGrain Job(this IGrainFactory grains, LearnerId job) => grains.GetGrain<IJobGrain>(job.ToString());

    public static ICoordinatorGrain Coordinator(this IGrainFactory grains, LearnerId id) =>
        id.IsJob ? grains.Job(id) : grains.Learner(id);

    public static IShardGrain Shard(this IGrainFactory grains, LearnerId learner, int shard) =>
        grains.GetGrain<IShardGrain>(new ShardId(learner, shard).ToString());

    public static IEnumerable<IShardGrain> Shards(this IGrainFactory grains, LearnerId learner, int count) =>
        Enumerable.Range(0, count).Select(shard => grains.Shard(learner, shard));

    public static IContextGrain Contexts(this IGrainFactory grains, LearnerId learner, int bucket) =>
        grains.GetGrain<IContextGrain>($"{learner}/{bucket}");
}
