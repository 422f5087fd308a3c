using System.Text.Json;
using Lolipop.Core.Input;
using Lolipop.Core.Problems;

namespace Lolipop.Core.RewardFree;

/// <summary>A bound on the expected total of a cost.</summary>
internal sealed record CostLimit(string Name, RewardTable Costs, double AtMost);

/// <summary>What to plan for.</summary>
internal sealed record PlanRequest(Context Context, int? State, RewardTable Rewards, IReadOnlyList<CostLimit> Constraints)
{
    private const int MostConstraints = 32;

    public static PlanRequest Read(Problem problem, JsonElement json)
    {
        var body = new JsonField(json, "").WithOnly("context", "state", "rewards", "constraints");
        var constraints = (body["constraints"].Optional?.Items(MostConstraints) ?? []).Select(limit => new CostLimit(
            limit.WithOnly("name", "costs", "atMost")["name"].Optional?.Text() ?? limit.Path,
            RewardTable.Read(problem, limit["costs"]),
            limit["atMost"].Number()));
        return new PlanRequest(
            ContextJson.Read(problem, body["context"].Value),
            body["state"].IsPresent ? problem.StateNames.Find(body["state"]) : null,
            RewardTable.Read(problem, body["rewards"]),
            [.. constraints]);
    }
}
