using System.Text.Json;
using Lolipop.Core.Input;

namespace Lolipop.Core.Problems;

/// <summary>A policy as a list with one <c>{state: action}</c> object per step.</summary>
internal static class PolicyJson
{
    /// <summary>
    /// Reads a policy. One action name or one object stands for every step, and a state with only one action may be left out.
    /// </summary>
    public static Policy Read(Problem problem, JsonField field)
    {
        int[][] steps = field.Kind == JsonValueKind.Array
            ? [.. field.Items(most: int.MaxValue) is var items && items.Count == problem.Horizon
                ? items.Select(item => ReadStep(problem, item))
                : throw field.Refuse($"has {items.Count} steps, but the horizon is {problem.Horizon}. Give one entry per step")]
            : [.. Enumerable.Repeat(ReadStep(problem, field), problem.Horizon)];
        return Policy.From(problem.Horizon, problem.States.Count, (step, state) => steps[step][state]);
    }

    public static void Write(Utf8JsonWriter writer, Problem problem, Policy policy)
    {
        writer.WriteStartArray();
        for (var step = 0; step < policy.Horizon; step++)
        {
            writer.WriteStartObject();
            for (var state = 0; state < policy.States; state++)
            {
                writer.WriteString(problem.States[state], problem.Actions[policy[step, state]]);
            }

            writer.WriteEndObject();
        }

        writer.WriteEndArray();
    }

    private static int[] ReadStep(Problem problem, JsonField field)
    {
        var actions = new int[problem.States.Count];
        Array.Fill(actions, field.Kind switch
        {
            JsonValueKind.String => problem.ActionNames.Find(field),
            JsonValueKind.Object => -1,
            _ => throw field.Mismatch("an action, an object {state: action}, or a list of those with one per step"),
        });
        foreach (var (state, action) in field.Kind == JsonValueKind.Object ? field.Members(most: int.MaxValue) : [])
        {
            actions[problem.StateNames.Find(state, field.Path)] = problem.ActionNames.Find(action);
        }

        for (var state = 0; state < actions.Length; state++)
        {
            if (problem.Declared[state] is [var only] && (actions[state] < 0 || field.Kind == JsonValueKind.String))
            {
                actions[state] = only;
            }

            if (!problem.Declared.Contains(state, actions[state]))
            {
                var found = actions[state] < 0
                    ? "no action"
                    : $"the disallowed action {Wording.Quote(problem.Actions[actions[state]])}";
                throw field.Refuse(
                    $"has {found} for state {Wording.Quote(problem.States[state])}. "
                    + "Give an object with an allowed action for every state");
            }
        }

        return actions;
    }
}
