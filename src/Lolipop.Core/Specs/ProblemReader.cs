using System.Text.Json;
using Lolipop.Core.Input;
using Lolipop.Core.Problems;

namespace Lolipop.Core.Specs;

/// <summary>Reads the fields of a spec that give the problem's structure.</summary>
internal static class ProblemReader
{
    public static readonly string[] Fields =
        ["horizon", "states", "actions", "start", "features", "returnRange", "allowedActions", "retiredActions"];

    /// <summary>The fields that describe the states and actions, and may change freely.</summary>
    public static readonly string[] DescriptionFields = ["stateFeatures", "actionFeatures"];

    /// <summary>Reads a problem. Names that <paramref name="previous"/> has keep their indices, and new ones follow.</summary>
    public static Problem Read(JsonField spec, bool needsReturns, Problem? previous = null)
    {
        var horizon = spec["horizon"].Integer(1, SpecLimits.Horizon);
        var states = SpecEvolution.Extend(previous?.States, ReadNames(spec["states"], SpecLimits.States), "states");
        var actions =
            SpecEvolution.Extend(previous?.Actions, ReadNames(spec["actions"], SpecLimits.ActionsWithRetired), "actions");
        var named = new Problem(horizon, states, actions, ReadFeatures(spec["features"], previous));
        var retired = ReadActions(spec["retiredActions"], named);
        CheckPlanSize(spec, named, served: actions.Count - retired.Length);

        var declared = ReadAllowed(spec["allowedActions"], named);
        return new Problem(horizon, states, actions, named.Features)
        {
            Declared = declared,
            Allowed = Retire(spec["retiredActions"], named, declared.Without(retired)),
            Retired = retired,
            Start = ReadStart(spec["start"], named.StateNames),
            Returns = needsReturns || spec["returnRange"].IsPresent ? ReadReturns(spec["returnRange"]) : ReturnRange.Unit,
            StateFeatures = FeatureTableJson.Read(spec["stateFeatures"], named.StateNames),
            ActionFeatures = FeatureTableJson.Read(spec["actionFeatures"], named.ActionNames),
        };
    }

    /// <summary>Refuses a problem that is too large for a cover with a policy for every pair.</summary>
    /// <param name="spec">The spec.</param>
    /// <param name="problem">Its problem.</param>
    /// <param name="cause">What needs such a cover.</param>
    public static void CheckCoverSize(JsonField spec, Problem problem, string cause)
    {
        var cells = (long)problem.Horizon * problem.States.Count * problem.Allowed.Count;
        CheckSize(spec, cells, SpecLimits.CoverCells, $"for {cause}, horizon × states × allowed state-action pairs");
        var work = problem.Horizon * cells;
        CheckSize(spec, work, SpecLimits.CoverWork, $"for {cause}, horizon² × states × allowed state-action pairs");
    }

    /// <summary>Reads <c>{name: weight}</c> as probabilities. The weights must add up to 1, give or take rounding.</summary>
    public static (string Name, double Probability)[] ReadDistribution(JsonField field)
    {
        var weights = field.Members(SpecLimits.States)
            .Select(member => (member.Name, Weight: member.Field.Number(0, 1)))
            .ToList();
        var total = weights.Sum(entry => entry.Weight);

        // Weights that are already normalised stay as they are, so that writing and reading a spec changes nothing.
        var divisor = Math.Abs(total - 1) < 1e-9 ? 1 : total;
        return Math.Abs(total - 1) <= 0.02
            ? [.. weights.Select(entry => (entry.Name, entry.Weight / divisor))]
            : throw field.Refuse($"has probabilities that add up to {Wording.Number(total)}. Make them add up to 1");
    }

    private static List<string> ReadNames(JsonField field, int most)
    {
        var names = field.Items(most).Select(item => Names.Check(item.Text(), item)).ToList();
        if (names.CountBy(name => name).FirstOrDefault(entry => entry.Value > 1).Key is { } repeated)
        {
            throw field.Refuse($"has {Wording.Quote(repeated)} twice. Give each name once");
        }

        return names.Count > 0 ? names : throw field.Mismatch("a list of at least one name");
    }

    private static Feature[] ReadFeatures(JsonField field, Problem? previous)
    {
        var declared = field.Optional?.Members(SpecLimits.Features) ?? [];
        var kinds = declared.ToDictionary(
            member => Names.Check(member.Name, field),
            member => Enum.Parse<FeatureKind>(member.Field.OneOf("number", "category", "tags"), ignoreCase: true));
        var names = SpecEvolution.Extend(previous?.FeatureNames, [.. declared.Select(member => member.Name)], "features");
        return Feature.Declare(names.Select(name => (name, kinds[name])));
    }

    private static ActionSets ReadAllowed(JsonField field, Problem problem)
    {
        var byState = Enumerable.Range(0, problem.States.Count).Select(state => problem.Declared[state]).ToArray();
        foreach (var (state, list) in field.Optional?.Members(SpecLimits.States) ?? [])
        {
            var actions = ReadActions(list, problem);
            byState[problem.StateNames.Find(state, field.Path)] = actions.Length > 0
                ? actions
                : throw list.Mismatch("a list of at least one action. To end an episode, report next: null");
        }

        return new ActionSets(problem.Actions.Count, byState);
    }

    private static int[] ReadActions(JsonField field, Problem problem) =>
        [.. (field.Optional?.Items(SpecLimits.ActionsWithRetired) ?? []).Select(problem.ActionNames.Find).Distinct().Order()];

    private static ActionSets Retire(JsonField field, Problem problem, ActionSets allowed) =>
        allowed.FirstEmptyState() is var empty and >= 0
            ? throw field.Refuse(
                $"leaves state {Wording.Quote(problem.States[empty])} with no action. Allow another action there first")
            : allowed;

    private static double[] ReadStart(JsonField field, Names states)
    {
        var start = new double[states.Count];
        if (field.Kind == JsonValueKind.Object)
        {
            foreach (var (state, probability) in ReadDistribution(field))
            {
                start[states.Find(state, field.Path)] = probability;
            }
        }
        else if (field.IsPresent)
        {
            start[states.Find(field)] = 1;
        }
        else
        {
            Array.Fill(start, 1.0 / start.Length);
        }

        return start;
    }

    private static ReturnRange ReadReturns(JsonField field) =>
        field.Kind == JsonValueKind.Array
        && field.Value.GetArrayLength() == 2
        && field.Items(2).Select(ReadReturn).ToArray() is [var low, var high]
        && high - low >= 1 / SpecLimits.ReturnMagnitude
            ? new ReturnRange(low, high)
            : throw field.Mismatch("[low, high] with low below high: the least and the most that an episode's rewards add up to");

    private static double ReadReturn(JsonField field) => field.Number(-SpecLimits.ReturnMagnitude, SpecLimits.ReturnMagnitude);

    private static void CheckPlanSize(JsonField spec, Problem problem, int served)
    {
        if (served > SpecLimits.Actions)
        {
            throw spec["actions"].Refuse(
                $"has {served} entries that aren't retired, and the limit is {SpecLimits.Actions}. "
                + "Use fewer, or list those no longer served in retiredActions",
                InvalidInputException.OverLimit);
        }

        var decisions = (long)problem.Horizon * problem.States.Count;
        CheckSize(spec, decisions * served, SpecLimits.PlanCells, "horizon × states × actions");
        CheckSize(
            spec,
            decisions * problem.Actions.Count,
            SpecLimits.PlanCellsWithRetired,
            "horizon × states × actions, retired ones included,");
    }

    private static void CheckSize(JsonField spec, long size, long limit, string what)
    {
        if (size > limit)
        {
            throw spec.Refuse(
                $"is too large: {what} is {size}, and the limit is {limit}. "
                + "Shorten the horizon, merge states or allow fewer actions",
                InvalidInputException.OverLimit);
        }
    }
}
