using System.Text.Json;
using Lolipop.Core.Problems;
using Lolipop.Core.RewardFree;
using Lolipop.Grains.Json;
using Lolipop.Grains.Models;
using Lolipop.Grains.Refusals;
using Lolipop.Grains.Routing;
using Lolipop.Grains.Scheduling;
using Lolipop.Optimization.Programs;
using Lolipop.Silo.Access;
using Lolipop.Silo.Http;
using Microsoft.AspNetCore.Builder;
using Microsoft.AspNetCore.Http;
using Microsoft.AspNetCore.Routing;

namespace Lolipop.Silo.Plans;

/// <summary>What a finished exploration job offers: its model, and plans on that model.</summary>
internal static class PlanEndpoints
{
    public static void MapPlans(this IEndpointRouteBuilder app)
    {
        app.Jobs().MapGet("/{name}/model", GetModelAsync).For(Allow.Reader).Produces<JsonElement>()
            .WithSummary("Download a finished job's model");
        app.Jobs().MapPost("/{name}/plan", PlanAsync).For(Allow.Reader).Reads<PlanBody>()
            .WithSummary("Plan for any reward, within any budgets");
    }

    private static async Task<IResult> GetModelAsync(
        Caller caller, string name, string? context, LearnerReader data, CpuSchedulers cpu)
    {
        var ((learner, snapshot), result) = await data.GetJobResultAsync(caller.Job(name));
        var only = context is null ? null : ContextJson.Read(learner.Problem, ParseContext(context));
        var document = await cpu.Queries.RunAsync(
            caller.Tenant, () => RawJson.Of(json => new ModelDocument(learner, snapshot, result, json).Write(only)));
        return TypedResults.Bytes(document.Utf8, "application/json");
    }

    private static async Task<PlanReply> PlanAsync(
        Caller caller, string name, HttpRequest request, LearnerReader data, CpuSchedulers cpu)
    {
        var (model, result) = await data.GetJobResultAsync(caller.Job(name));
        var body = await request.ReadJsonAsync(HttpJson.Default.JsonElement, JsonBody.LargeLimit);
        return await cpu.Queries.RunAsync(
            caller.Tenant, () => Plan(
                model, result, PlanRequest.Read(model.Learner.Problem, body)), request.HttpContext.RequestAborted);
    }

    private static PlanReply Plan(Model model, ExplorationResult result, PlanRequest request)
    {
        var problem = model.Learner.Problem;
        var mdp = model.Learner.Estimate(model.Snapshot, request.Context);
        var start = request.State is { } state ? problem.StartingIn(state) : result.Start;
        var error = ValueError.Of(mdp, start, model.Learner.Spec.Delta);
        if (request.Constraints.Count == 0)
        {
            var best = request.Rewards.Maximise(mdp);
            return new PlanReply(RawJson.Of(json => PolicyJson.Write(json, problem, best.Greedy)), best.Value(start), error, []);
        }

        var plan = ConstrainedPlanner.Solve(mdp, start, request.Rewards, request.Constraints);
        var costs = request.Constraints.Zip(
            plan.ExpectedCosts, (limit, cost) => new ConstraintCost(limit.Name, cost, limit.AtMost));
        return new PlanReply(RawJson.Of(json => plan.Policy.Write(json, problem)), plan.Value, error, [.. costs]);
    }

    private static JsonElement ParseContext(string context)
    {
        try
        {
            return JsonElement.Parse(context);
        }
        catch (JsonException)
        {
            throw Refuse.Invalid($"context is {Refuse.Quote(context)}. Give a JSON object of feature values, percent-encoded.");
        }
    }
}

/// <summary>Describes, for OpenAPI, the body that <see cref="PlanRequest"/> reads.</summary>
internal sealed record PlanBody(
    PlanTerm[] Rewards, JsonElement? Context = null, string? State = null, PlanConstraint[]? Constraints = null);

internal sealed record PlanTerm(double Reward, string? State = null, string? Action = null, int? Step = null);

internal sealed record PlanConstraint(PlanTerm[] Costs, double AtMost, string? Name = null);

internal sealed record PlanReply(RawJson Policy, double Value, double EstimatedError, ConstraintCost[] Constraints);

internal sealed record ConstraintCost(string Name, double ExpectedCost, double AtMost);
