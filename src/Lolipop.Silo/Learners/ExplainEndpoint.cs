using System.Text.Json;
using System.Text.Json.Serialization;
using Lolipop.Core.Learning;
using Lolipop.Core.Problems;
using Lolipop.Grains.Episodes;
using Lolipop.Grains.Json;
using Lolipop.Grains.Refusals;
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
    private const int ReplyBytes = 128 << 20;

    public static void MapExplain(this IEndpointRouteBuilder app) => app.Learners().MapPost("/{name}/explain", ExplainAsync)
        .For(Allow.AnyRole).Reads<ExplainRequest>().WithSummary("Show the best policy and the cover for a context");

    private static async Task<ExplainReply> ExplainAsync(
        Caller caller, string name, HttpRequest request, LearnerReader data, CpuSchedulers cpu)
    {
        var asked = await request.ReadJsonAsync(LearnerJson.Default.ExplainRequest);
        var (learner, snapshot) = await data.GetModelAsync(caller.Learner(name), asked.ModelVersion);
        var problem = learner.Problem;
        var state = SituationReader.State(problem, asked.State);
        var excluded = SituationReader.Excluded(problem, asked.Exclude);
        var situation = Situation.Of(problem, ContextJson.Read(problem, asked.Context ?? default), state, excluded);
        return await cpu.Covers.RunAsync(caller.Tenant, () =>
        {
            // Several first states may share a cover, but values are for the one that was asked about.
            var from = new Situation(situation.Context, state ?? situation.Start, excluded);
            var (policy, value) = learner.Best(snapshot, from);
            var cover = learner.Explain(snapshot, from, learner.Cover(snapshot, situation));
            if (cover.Count > RawJson.PoliciesThatFit(problem, ReplyBytes))
            {
                throw Refuse.TooLarge(
                    $"The cover's {cover.Count} policies would take over {ReplyBytes >> 20} MB. Use shorter names.");
            }

            return new ExplainReply(
                snapshot.Version,
                new BestPolicy(RawJson.Of(problem, policy), value),
                [.. cover.Select(entry => new CoverPolicy(RawJson.Of(problem, entry.Policy), entry.Probability, entry.Regret))]);
        });
    }
}

[JsonUnmappedMemberHandling(JsonUnmappedMemberHandling.Disallow)]
internal sealed record ExplainRequest(
    JsonElement? Context = null, string? State = null, string?[]? Exclude = null, long? ModelVersion = null);

internal sealed record ExplainReply(long ModelVersion, BestPolicy Best, CoverPolicy[] Cover);

internal sealed record BestPolicy(RawJson Policy, double Value);

internal sealed record CoverPolicy(RawJson Policy, double Probability, double EstimatedRegret);
