using System.Text.Json;

namespace Lolipop.Client;

internal sealed record PlanRequest(
    JsonElement Context, IEnumerable<RewardTerm> Rewards, IEnumerable<PlanConstraint>? Constraints, string? State);
