using System.Text.Json;
using System.Text.Json.Serialization;
using Lolipop.Core.Evaluation;
using Lolipop.Core.Input;
using Lolipop.Grains.Learners;
using Lolipop.Grains.Scheduling;
using Lolipop.Silo.Access;
using Lolipop.Silo.Http;
using Lolipop.Silo.Logs;
using Lolipop.Silo.OpenApi;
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
        Caller caller, string name, HttpRequest request, LearnerData data, Cpu cpu, BulkGate gate)
    {
        var (id, aborted) = (caller.Learner(name), request.HttpContext.RequestAborted);
        var spec = await data.GetSpecAsync(id);
        var asked = await request.ReadJsonAsync(ApiJson.Default.EvaluateRequest, JsonBody.LargeLimit);
        var method = PolicyEvaluator.CheckMethod(asked.Method);

        using var turn = await gate.EnterAsync(caller.Tenant, aborted);
        var log = await ReadLatestAsync(data, id, spec.MostTrainedOn, aborted);

        // A spec read after the episodes has every name that they use.
        var (learner, _) = await data.GetModelAsync(id);
        var target = TargetPolicies.Read(learner.Spec, new JsonField(asked.Policy, "policy"));
        return await cpu.RunQueryAsync(
            caller.Tenant, log.Count > QuickEpisodes, () => new PolicyEvaluator(learner, log).Evaluate(target, method, aborted));
    }

    /// <summary>The episodes that a fit would read, oldest first.</summary>
    private static async Task<List<LoggedEpisode>> ReadLatestAsync(
        LearnerData data, LearnerId id, int most, CancellationToken cancellation)
    {
        var latest = new PriorityQueue<LoggedEpisode, DateTimeOffset>();
        await foreach (var episode in data.ReadClosedAsync(id, usableOnly: true, cancellation))
        {
            latest.Enqueue(episode.ToLogged(), episode.StartedAt);
            if (latest.Count > most)
            {
                latest.Dequeue();
            }
        }

        return [.. latest.UnorderedItems.OrderBy(item => item.Priority).Select(item => item.Element)];
    }
}

[JsonUnmappedMemberHandling(JsonUnmappedMemberHandling.Disallow)]
internal sealed record EvaluateRequest(JsonElement Policy, string? Method = null);
