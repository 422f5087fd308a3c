using Lolipop.Grains.Episodes;
using Lolipop.Grains.Ids;
using Lolipop.Grains.Routing;
using Lolipop.Grains.Telemetry;
using Lolipop.Silo.Access;
using Lolipop.Silo.Http;
using Microsoft.AspNetCore.Builder;
using Microsoft.AspNetCore.Http;
using Microsoft.AspNetCore.Routing;
using Microsoft.Extensions.DependencyInjection;

namespace Lolipop.Silo.Episodes;

/// <summary>The routes that run episodes, which are the same for a learner and a job.</summary>
internal sealed class EpisodeEndpoints(LearnerKind kind, ShardRouter shards, FairAdmission admission, Instruments instruments)
{
    public void Map(RouteGroupBuilder group)
    {
        group.MapPost("/{name}/episodes", StartAsync).For(Allow.Service).Reads<StartRequest>().WithSummary("Start an episode");
        group.MapPost("/{name}/episodes/{id}/steps", StepAsync).For(Allow.Service).Reads<StepRequest>()
            .WithSummary("Report a step");
        group.MapPost("/{name}/episodes/{id}/outcome", FinishAsync).For(Allow.Service).Reads<OutcomeRequest>()
            .WithSummary("Report a whole episode");
        group.MapPost("/{name}/batch", BatchAsync).For(Allow.Service).Reads<BatchRequest>().WithMetadata(new LargeBodies())
            .WithSummary("Start and report many episodes");
        group.MapGet("/{name}/episodes/{id}", GetAsync).For(Allow.AnyRole).WithSummary("Read an episode");
    }

    private async Task<StartReply> StartAsync(Caller caller, string name, HttpRequest request, bool policy = true)
    {
        var learner = caller.Owns(kind, name);
        var start = await request.ReadJsonAsync(EpisodeJson.Default.StartRequest);
        return await shards.StartAsync(learner, start, policy, request.HttpContext.RequestAborted);
    }

    private async Task<StepReply> StepAsync(Caller caller, string name, string id, HttpRequest request) =>
        await shards.StepAsync(caller.Owns(kind, name), id, await request.ReadJsonAsync(EpisodeJson.Default.StepRequest));

    private async Task<OutcomeReply> FinishAsync(Caller caller, string name, string id, HttpRequest request) =>
        await shards.FinishAsync(
            caller.Owns(kind, name), await request.ReadJsonAsync(EpisodeJson.Default.OutcomeRequest) with { Id = id });

    private Task<EpisodeReply> GetAsync(Caller caller, string name, string id) => shards.GetAsync(caller.Owns(kind, name), id);

    private async Task<BatchReply> BatchAsync(Caller caller, string name, HttpRequest request, bool policy = true)
    {
        var batch = await request.ReadJsonAsync(Batch.Parse, JsonBody.LargeLimit);
        request.HttpContext.Features.Get<TenantThrottle>()?.ChargeForBatch(batch.Starts.Length + batch.Outcomes.Length);
        var aborted = request.HttpContext.RequestAborted;
        var (started, outcomes) = await shards.BatchAsync(
            caller.Owns(kind, name), batch.Starts, batch.Outcomes, policy, leaveRoom: admission.IsShared, aborted);
        return new BatchReply(
            Array.ConvertAll(started, item => Show(caller, item)), Array.ConvertAll(outcomes, item => Show(caller, item)));
    }

    private object Show<T>(Caller caller, Item<T> item)
        where T : class
    {
        if (item.Error is not { } refusal)
        {
            return item.Unwrap();
        }

        instruments.Refused(caller.Tenant, refusal);
        return new FailedItem(item.Id, refusal);
    }
}

internal static class EpisodeRoutes
{
    public static void MapEpisodes(this IEndpointRouteBuilder app)
    {
        foreach (var kind in Enum.GetValues<LearnerKind>())
        {
            ActivatorUtilities.CreateInstance<EpisodeEndpoints>(app.ServiceProvider, kind).Map(app.Of(kind));
        }

        app.MapEpisodeList();
    }
}
