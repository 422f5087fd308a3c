using Lolipop.Grains.Contracts;
using Lolipop.Grains.Ids;
using Lolipop.Grains.Routing;
using Lolipop.Grains.Statistics;
using Lolipop.Silo.Access;
using Lolipop.Silo.Http;
using Lolipop.Silo.Lifecycle;
using Microsoft.AspNetCore.Builder;
using Microsoft.AspNetCore.Http;
using Microsoft.AspNetCore.Http.HttpResults;
using Microsoft.AspNetCore.Routing;

namespace Lolipop.Silo.Learners;

internal static class LearnerEndpoints
{
    public static void MapLearners(this IEndpointRouteBuilder app)
    {
        var learners = app.Learners();
        learners.MapGet("", ListAsync).For(Allow.AnyRole).WithSummary("List learners");
        learners.MapPut("/{name}", PutAsync).For(Allow.Owner).Reads<LearnerSpecBody>().ProducesPut<LearnerStatus>()
            .WithSummary("Create a learner or change its spec");
        learners.MapGet("/{name}", GetAsync).For(Allow.AnyRole).WithSummary("Read a learner's status");
        learners.MapGet("/{name}/history", GetHistoryAsync).For(Allow.AnyRole)
            .WithSummary("Read the return over time and the action mix");
        learners.MapDelete("/{name}", DeleteAsync).For(Allow.Owner).WithSummary("Erase a learner");
    }

    public static async Task<LearnerStatus> GetAsync(Caller caller, string name, IGrainFactory grains) =>
        await grains.Learner(caller.Learner(name)).GetStatusAsync() ?? throw caller.Learner(name).NotFound();

    private static async Task<LearnerList> ListAsync(Caller caller, IGrainFactory grains)
    {
        var (statuses, damaged) = await LifecycleHandlers.ListAsync(
            grains, caller, LearnerKind.Learner, learner => grains.Learner(learner).GetStatusAsync());
        return new LearnerList(statuses, damaged);
    }

    private static async Task<NoContent> DeleteAsync(Caller caller, string name, LifecycleChanges changes)
    {
        await changes.DeleteAsync(caller, caller.Learner(name));
        return TypedResults.NoContent();
    }

    private static async Task<IResult> PutAsync(
        Caller caller, string name, HttpRequest request, IGrainFactory grains, LifecycleChanges changes) =>
        Routes.Put(await changes.PutAsync(caller, caller.Learner(name), request), await GetAsync(caller, name, grains));

    private static async Task<HistoryReply> GetHistoryAsync(Caller caller, string name, ShardRouter shards, LearnerReader data)
    {
        var count = (await data.GetSpecAsync(caller.Learner(name))).Shards;
        var (history, mix) = await shards.GetHistoryAsync(caller.Learner(name), count);
        return new HistoryReply(history.ToPoints(), mix.ToShares((await data.GetSpecAsync(caller.Learner(name))).Problem));
    }
}

internal sealed record LearnerList(LearnerStatus[] Learners, string[] Damaged);

internal sealed record HistoryReply(ReturnPoint[] Returns, Dictionary<string, double>[] ActionMix);
