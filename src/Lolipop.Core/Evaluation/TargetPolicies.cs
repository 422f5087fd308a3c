using System.Text.Json;
using Lolipop.Core.Input;
using Lolipop.Core.Planning;
using Lolipop.Core.Specs;

namespace Lolipop.Core.Evaluation;

/// <summary>The policy to evaluate in a context, given that context's estimated MDP.</summary>
internal delegate RandomizedPolicy TargetPolicy(Mdp estimate);

/// <summary>The policies that a user can ask about.</summary>
internal static class TargetPolicies
{
    public static TargetPolicy Best { get; } = estimate =>
        RandomizedPolicy.Of(Planner.Solve(estimate).Greedy, estimate.Allowed.Actions);

    public static TargetPolicy Fixed(RandomizedPolicy policy) => _ => policy;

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
}
