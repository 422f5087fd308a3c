using System.Text.Json;
using Lolipop.Core.Input;
using Lolipop.Core.Planning;
using Lolipop.Core.Specs;

namespace Lolipop.Core.Evaluation;

/// <summary>
/// The policy to evaluate in an episode, given its context's estimated MDP, or null when its offer leaves the policy no action.
/// </summary>
internal delegate RandomizedPolicy? TargetPolicy(Mdp estimate, Offer offer);

/// <summary>The policies that a user can ask about.</summary>
internal static class TargetPolicies
{
    public static TargetPolicy Best { get; } = (estimate, offer) => Restrict(estimate, offer) is { } offered
        ? RandomizedPolicy.Of(Planner.Solve(offered).Greedy, offered.Allowed.Actions)
        : null;

    public static TargetPolicy Fixed(RandomizedPolicy policy) => (_, offer) => policy.Within(offer);

    /// <summary>Reads a policy or a word for one. An action's name wins over "uniform" and "baseline".</summary>
    public static TargetPolicy Read(LearnerSpec spec, JsonField field)
    {
        var problem = spec.Problem;
        return (field.Kind == JsonValueKind.String ? field.Text() : null) switch
        {
            "best" => Best,
            "uniform" when !problem.Actions.Contains("uniform") =>
                Fixed(RandomizedPolicy.Uniform(problem.Horizon, problem.Allowed)),
            "baseline" when !problem.Actions.Contains("baseline") => Fixed(RandomizedPolicy.Of(
                spec.Baseline ?? throw field.Refuse("is 'baseline', but the spec has none. Add one, or give the policy itself"),
                problem.Actions.Count)),
            _ => Fixed(RandomizedPolicy.Read(problem, field)),
        };
    }

    private static Mdp? Restrict(Mdp mdp, Offer offer) =>
        offer.Restrict(mdp.Allowed) is var allowed && allowed.FirstEmptyState() < 0
            ? new Mdp(allowed, [.. Enumerable.Range(0, mdp.Horizon).Select(step => mdp[step])])
            : null;
}
