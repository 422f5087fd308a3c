using System.Text.Json;
using Lolipop.Core.Input;
using Lolipop.Core.Problems;

namespace Lolipop.Core.Specs;

/// <summary>Reads the fields of a spec that give the problem's structure.</summary>
internal static class ProblemReader
{
    public static readonly string[] Fields =
        ["horizon", "states", "actions", "start", "features", "returnRange", "allowedActions", "retiredActions"];

    /// <summary>Reads a problem. Names that <paramref name="previous"/> has keep their indices, and new ones follow.</summary>
    public static Problem Read(JsonField spec, bool needsReturns, Problem? previous = null)
    {
        var horizon = spec["horizon"].Integer(1, SpecLimits.Horizon);
        var states = SpecEvolution.Extend(previous?.States, ReadNames(spec["states"], SpecLimits.States), "states");
        var actions = SpecEvolution.Extend(previous?.Actions, ReadNames(spec["actions"], SpecLimits.Actions), "actions");
        CheckSize(spec, (long)horizon * states.Count * actions.Count, SpecLimits.PlanCells, "horizon × states × actions");

        var named = new Problem(horizon, states, actions, ReadFeatures(spec["features"], previous));
        var declared = ReadAllowed(spec["allowedActions"], named);
        var coverCells = (long)horizon * states.Count * declared.Count;
        CheckSize(spec, coverCells, SpecLimits.CoverCells, "horizon × states × allowed state-action pairs");
        CheckSize(spec, horizon * coverCells, SpecLimits.CoverWork, "horizon² × states × allowed state-action pairs");

        return new Problem(horizon, states, actions, named.Features)
        {
            Declared = declared,
            Allowed = Retire(spec["retiredActions"], named, declared),
            Start = ReadStart(spec["start"], named.StateNames),
            Returns = needsReturns || spec["returnRange"].IsPresent ? ReadReturns(spec["returnRange"]) : ReturnRange.Unit,
        };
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
        var names = field.Items(most).Select(item => CheckName(item.Text(), item)).ToList();
        if (names.CountBy(name => name).FirstOrDefault(entry => entry.Value > 1).Key is { } repeated)
        {
            throw field.Refuse($"has {Wording.Quote(repeated)} twice. Give each name once");
        }

        return names.Count > 0 ? names : throw field.Mismatch("a list of at least one name");
    }

    private static string CheckName(string name, JsonField field) =>
        name.Length <= SpecLimits.NameLength && !string.IsNullOrWhiteSpace(name) && !name.Any(char.IsControl)
            ? name
            : throw field.Refuse(
                $"has the name {Wording.Quote(name)}. A name has 1 to {SpecLimits.NameLength} characters, isn't blank, "
                + "and has no control characters");

    private static Feature[] ReadFeatures(JsonField field, Problem? previous)
    {
        var declared = field.Optional?.Members(SpecLimits.Features) ?? [];
        var kinds = declared.ToDictionary(
            member => CheckName(member.Name, field),
            member => member.Field.OneOf("number", "category") == "number" ? FeatureKind.Number : FeatureKind.Category);
        var names = SpecEvolution.Extend(previous?.FeatureNames, [.. declared.Select(member => member.Name)], "features");
        return Feature.Declare(names.Select(name => (name, kinds[name])));
    }

    private static ActionSets ReadAllowed(JsonField field, Problem problem)
    {
        var byState = Enumerable.Range(0, problem.States.Count).Select(state => problem.Declared[state]).ToArray();
        foreach (var (state, list) in field.Optional?.Members(SpecLimits.States) ?? [])
        {
            int[] actions = [.. list.Items(SpecLimits.Actions).Select(problem.ActionNames.Find).Distinct().Order()];
            byState[problem.StateNames.Find(state, field.Path)] = actions.Length > 0
                ? actions
                : throw list.Mismatch("a list of at least one action. To end an episode, report next: null");
        }

        return new ActionSets(problem.Actions.Count, byState);
    }

    private static ActionSets Retire(JsonField field, Problem problem, ActionSets declared)
    {
        var allowed = declared.Without([.. (field.Optional?.Items(SpecLimits.Actions) ?? []).Select(problem.ActionNames.Find)]);
        return allowed.FirstEmptyState() is var empty and >= 0
            ? throw field.Refuse(
                $"leaves state {Wording.Quote(problem.States[empty])} with no action. Allow another action there first")
            : allowed;
    }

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
