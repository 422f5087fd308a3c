using System.Text.Json;
using System.Text.Json.Serialization;
using Lolipop.Core.Evaluation;
using Lolipop.Core.Input;
using Lolipop.Grains.Routing;
using Lolipop.Grains.Scheduling;
using Lolipop.Silo.Access;
using Lolipop.Silo.Bulk;
using Lolipop.Silo.Http;
using Microsoft.AspNetCore.Builder;
using Microsoft.AspNetCore.Http;
using Microsoft.AspNetCore.Routing;

namespace Lolipop.Silo.Evaluation;

internal static class EvaluateEndpoint
{
    private const int QuickEpisodes = 30_000;

    public static void MapEvaluate(this IEndpointRouteBuilder app) => app.Learners().MapPost("/{name}/evaluate", EvaluateAsync)
        .For(Allow.Reader).Reads<EvaluateRequest>().WithSummary("Estimate a policy's mean return from the learner's episodes");

    private static async Task<PolicyValue> EvaluateAsync(
        Caller caller, string name, HttpRequest request, LearnerReader data, CpuSchedulers cpu, BulkLimiter gate)
    {
        var id = caller.Learner(name);
        var aborted = request.HttpContext.RequestAborted;

        // An unknown learner is a 404, whatever the body holds.
        var most = (await data.GetSpecAsync(id)).MostTrainedOn;
        var asked = await request.ReadJsonAsync(EvaluationJson.Default.EvaluateRequest, JsonBody.LargeLimit);
        var method = PolicyEvaluator.CheckMethod(asked.Method);

        using var turn = await gate.EnterAsync(caller.Tenant, aborted);
        using var log = gate.CreateLog();
        await log.AddAsync(data.ReadUsableAsync(id, most, aborted));

        // A spec read after the episodes has every name that they use.
        var (learner, _) = await data.GetModelAsync(id);
        var target = TargetPolicies.Read(learner.Spec, new JsonField(asked.Policy, "policy"));
        return await cpu.RunQueryAsync(
            caller.Tenant,
            bulky: log.Count > QuickEpisodes,
            () => new PolicyEvaluator(learner, log.Read(most)).Evaluate(target, method, aborted));
    }
}

[JsonUnmappedMemberHandling(JsonUnmappedMemberHandling.Disallow)]
internal sealed record EvaluateRequest(JsonElement Policy, string? Method = null);
