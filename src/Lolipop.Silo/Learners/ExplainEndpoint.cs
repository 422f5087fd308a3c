using System.Text.Json;
using System.Text.Json.Serialization;
using Lolipop.Core.Learning;
using Lolipop.Core.Problems;
using Lolipop.Grains.Episodes;
using Lolipop.Grains.Json;
using Lolipop.Grains.Routing;
using Lolipop.Grains.Scheduling;
using Lolipop.Silo.Access;
using Lolipop.Silo.Http;
using Microsoft.AspNetCore.Builder;
using Microsoft.AspNetCore.Http;
using Microsoft.AspNetCore.Routing;

namespace Lolipop.Silo.Learners;

internal static class ExplainEndpoint
{
    public static void MapExplain(this IEndpointRouteBuilder app) => app.Learners().MapPost("/{name}/explain", ExplainAsync)
        .For(Allow.AnyRole).Reads<ExplainRequest>().WithSummary("Show the best policy and the cover for a context");

    private static async Task<ExplainReply> ExplainAsync(
        Caller caller, string name, HttpRequest request, LearnerReader data, CpuSchedulers cpu)
    {
        var asked = await request.ReadJsonAsync(LearnerJson.Default.ExplainRequest);
        var (learner, snapshot) = await data.GetModelAsync(caller.Learner(name), asked.ModelVersion);
        var problem = learner.Problem;
        var state = asked.State is null ? (int?)null : problem.StateNames.Find(asked.State, "state");
        var filter = ActionFilter.Read(problem, asked.Offer, asked.Exclude);
        var situation = filter.ToSituation(problem, ContextJson.Read(problem, asked.Context ?? default), state);
        var aborted = request.HttpContext.RequestAborted;
        return await cpu.Covers.RunAsync(caller.Tenant, Explain, aborted);

        ExplainReply Explain()
        {
            // Several first states may share a cover, but values are for the one that was asked about.
            var from = new Situation(situation.Context, state ?? situation.Start, situation.Excluded);
            var (policy, value) = learner.Best(snapshot, from);
            var cover = learner.Explain(snapshot, from, learner.Cover(snapshot, situation, aborted))
                .Select(entry => new CoverPolicy(PolicyTable.Of(problem, entry.Policy), entry.Probability, entry.Regret));
            return new ExplainReply(snapshot.Version, new BestPolicy(PolicyTable.Of(problem, policy), value), [.. cover]);
        }
    }
}

[JsonUnmappedMemberHandling(JsonUnmappedMemberHandling.Disallow)]
internal sealed record ExplainRequest(
    JsonElement? Context = null,
    string? State = null,
    string?[]? Exclude = null,
    long? ModelVersion = null,
    string?[]? Offer = null);

internal sealed record ExplainReply(long ModelVersion, BestPolicy Best, CoverPolicy[] Cover);

internal sealed record BestPolicy(PolicyTable Policy, double Value);

internal sealed record CoverPolicy(PolicyTable Policy, double Probability, double EstimatedRegret);
