using System.Runtime.CompilerServices;
using Lolipop.Core.Input;
using Lolipop.Core.Learning;
using Lolipop.Core.Problems;
using Lolipop.Grains.Refusals;

namespace Lolipop.Grains.Episodes;

/// <summary>The <c>offer</c> and <c>exclude</c> of a start or of an explanation. Both lists ascend.</summary>
/// <param name="Offered">The only actions that may be served, or null for all.</param>
/// <param name="Excluded">Actions that may not be served, even if they are offered.</param>
internal readonly record struct ActionFilter(int[]? Offered, int[] Excluded)
{
    /// <summary>Found once for each spec, so that a request's work doesn't grow with the retired actions.</summary>
    private static readonly ConditionalWeakTable<Problem, int[]> ActiveActions = [];

    public bool AllowsAll => Offered is null && Excluded is [];

    public static ActionFilter Read(Problem problem, string?[]? offer, string?[]? exclude) => new(
        offer is null ? null : Find(problem, offer, "offer"), exclude is null ? [] : Find(problem, exclude, "exclude"));

    public bool Allows(int action) =>
        (Offered is null || Array.BinarySearch(Offered, action) >= 0) && Array.BinarySearch(Excluded, action) < 0;

    public bool Allows(Policy policy)
    {
        var allowed = -1;
        foreach (var action in AllowsAll ? [] : policy.Table)
        {
            if (action != allowed && !Allows(action))
            {
                return false;
            }

            allowed = action;
        }

        return true;
    }

    /// <summary>The situation of a request with this filter. It is refused if some state is left with no action.</summary>
    public Situation ToSituation(Problem problem, Context context, int? state)
    {
        if (Offered is null)
        {
            return Situation.Of(problem, context, state, Excluded);
        }

        var filter = this;
        var withheld = Array.FindAll(ActiveActions.GetValue(problem, FindActive), action => !filter.Allows(action));
        if (problem.Allowed.Without(withheld).FirstEmptyState() is var empty and >= 0)
        {
            throw Refuse.Invalid(
                $"{(Excluded is [] ? "offer leaves" : "offer and exclude leave")} no action in state "
                + $"{Wording.Quote(problem.States[empty])}. Offer at least one that each state allows and that isn't retired.");
        }

        return Situation.Of(problem, context, state, withheld);
    }

    private static int[] FindActive(Problem problem) => [.. Enumerable.Range(0, problem.Actions.Count).Except(problem.Retired)];

    private static int[] Find(Problem problem, string?[] names, string field) =>
        [.. names.Select(name => problem.ActionNames.Find(name ?? "null", field)).Distinct().Order()];
}
