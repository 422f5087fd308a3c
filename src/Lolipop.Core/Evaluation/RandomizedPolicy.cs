using System.Text.Json;
using Lolipop.Core.Input;
using Lolipop.Core.Planning;
using Lolipop.Core.Problems;

namespace Lolipop.Core.Evaluation;

/// <summary>A probability for every action at every step and state. Where they are all 0, the policy doesn't say.</summary>
internal sealed class RandomizedPolicy(int horizon, int states, int actions)
{
    private readonly double[] _probabilities = new double[horizon * states * actions];

    public Span<double> this[int step, int state] => _probabilities.AsSpan(((step * states) + state) * actions, actions);

    public static RandomizedPolicy Of(Policy policy, int actions)
    {
        var certain = new RandomizedPolicy(policy.Horizon, policy.States, actions);
        certain.ForEach((step, state) => certain[step, state][policy[step, state]] = 1);
        return certain;
    }

    public static RandomizedPolicy Uniform(int horizon, ActionSets allowed)
    {
        var uniform = new RandomizedPolicy(horizon, allowed.States, allowed.Actions);
        uniform.ForEach(
            (step, state) => Array.ForEach(allowed[state], action => uniform[step, state][action] = 1.0 / allowed[state].Length));
        return uniform;
    }

    /// <summary>
    /// Reads a policy in which a state may map to <c>{action: probability}</c>, or be left out where it can't occur.
    /// </summary>
    public static RandomizedPolicy Read(Problem problem, JsonField field)
    {
        var steps = field.Kind == JsonValueKind.Array
            ? field.Items(int.MaxValue)
            : [.. Enumerable.Repeat(field, problem.Horizon)];
        if (steps.Count != problem.Horizon)
        {
            throw field.Refuse($"has {steps.Count} steps, but the horizon is {problem.Horizon}. Give one entry per step");
        }

        var policy = new RandomizedPolicy(problem.Horizon, problem.States.Count, problem.Actions.Count);
        policy.ForEach(
            (step, state) => policy[step, state][problem.Declared[state][0]] = problem.Declared[state].Length == 1 ? 1 : 0);
        foreach (var (step, entry) in steps.Index())
        {
            policy.ReadStep(problem, step, entry);
        }

        return policy;
    }

    /// <summary>This policy choosing only among what is offered, or null when that leaves it no action somewhere.</summary>
    public RandomizedPolicy? Within(Offer offer)
    {
        if (offer.IsEverything)
        {
            return this;
        }

        var offered = Enumerable.Range(0, actions).Where(offer.Allows).ToArray();
        var within = new RandomizedPolicy(horizon, states, actions);
        for (var cell = 0; cell < horizon * states; cell++)
        {
            var first = cell * actions;
            var total = offered.Sum(action => _probabilities[first + action]);
            if (total > 0)
            {
                Array.ForEach(offered, action => within._probabilities[first + action] = _probabilities[first + action] / total);
            }
            else if (_probabilities.AsSpan(first, actions).ContainsAnyExcept(0))
            {
                return null;
            }
        }

        return within;
    }

    /// <summary>Writes a list with one <c>{state: {action: probability}}</c> object per step.</summary>
    public void Write(Utf8JsonWriter writer, Problem problem)
    {
        writer.WriteStartArray();
        for (var step = 0; step < horizon; step++)
        {
            writer.WriteStartObject();
            for (var state = 0; state < states; state++)
            {
                writer.WriteStartObject(problem.States[state]);
                foreach (var action in problem.Declared[state].Where(action => this[step, state][action] > 0))
                {
                    writer.WriteNumber(problem.Actions[action], this[step, state][action]);
                }

                writer.WriteEndObject();
            }

            writer.WriteEndObject();
        }

        writer.WriteEndArray();
    }

    /// <summary>What following the policy earns from each state, for each step and the one after the last.</summary>
    public double[][] Values(Mdp mdp, Func<int, int, double> rewardAtStepAndPair)
    {
        var values = new double[horizon + 1][];
        values[horizon] = new double[states];
        for (var step = horizon - 1; step >= 0; step--)
        {
            values[step] = new double[states];
            for (var pair = 0; pair < states * actions; pair++)
            {
                if (_probabilities[(step * states * actions) + pair] is var probability and > 0)
                {
                    var value = rewardAtStepAndPair(step, pair) + mdp[step].Transitions.Expect(pair, values[step + 1]);
                    values[step][pair / actions] += probability * value;
                }
            }
        }

        return values;
    }

    private void ForEach(Action<int, int> atStepAndState)
    {
        for (var cell = 0; cell < horizon * states; cell++)
        {
            atStepAndState(cell / states, cell % states);
        }
    }

    private void ReadStep(Problem problem, int step, JsonField field)
    {
        if (field.Kind == JsonValueKind.String)
        {
            var action = problem.ActionNames.Find(field);
            foreach (var state in Enumerable.Range(0, states).Where(state => problem.Declared.Contains(state, action)))
            {
                this[step, state][action] = 1;
            }

            return;
        }

        var members = field.Kind == JsonValueKind.Object
            ? field.Members(int.MaxValue)
            : throw field.Mismatch("an action, an object {state: action}, or a list of those with one per step");
        foreach (var (name, choice) in members)
        {
            ReadChoice(problem, step, problem.StateNames.Find(name, field.Path), choice);
        }
    }

    private void ReadChoice(Problem problem, int step, int state, JsonField field)
    {
        List<(string Name, double Chance)> chances = field.Kind == JsonValueKind.Object
            ? [.. field.Members(int.MaxValue).Select(member => (member.Name, member.Field.Number(0, 1)))]
            : [(field.Text(), 1)];
        var total = chances.Sum(choice => choice.Chance);
        if (Math.Abs(total - 1) > 1e-3)
        {
            throw field.Refuse($"has probabilities that add up to {Wording.Number(total)}. Make them add up to 1");
        }

        foreach (var (name, chance) in chances)
        {
            var action = problem.ActionNames.Find(name, field.Path);
            this[step, state][action] = problem.Declared.Contains(state, action) || chance == 0
                ? chance / total
                : throw field.Refuse($"has {Wording.Quote(name)}, which allowedActions forbids there. Choose an allowed action");
        }
    }
}
