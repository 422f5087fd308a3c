using Lolipop.Core.Input;
using Lolipop.Core.Problems;
using Lolipop.Grains.Refusals;

namespace Lolipop.Grains.Episodes;

/// <summary>Checks the names and rewards of a report against the spec, and turns them into steps.</summary>
internal readonly struct StepReader(Problem problem, bool inJob)
{
    private const string InvalidReward = "invalid_reward";

    public int Index(StepRequest request) => request.Step is { } index && (uint)index < problem.Horizon
        ? index
        : throw Refuse.Invalid(
            $"step is {(request.Step is { } given ? Wording.Number(given) : "missing")}. "
            + $"Send a number from 0 to {problem.Horizon - 1}.");

    /// <summary>The state that a step leads to, or null when it ends the episode, as the last step always does.</summary>
    public int? Next(StepRequest request)
    {
        var next = request.Next is null ? (int?)null : problem.StateNames.Find(request.Next, "next");
        return request.Step < problem.Horizon - 1 ? next : null;
    }

    public int Action(int state, string? name, string field)
    {
        var action = problem.ActionNames.Find(Required(name, field), field);
        return problem.Declared.Contains(state, action)
            ? action
            : throw Refuse.Invalid(
                $"{field} is {Refuse.Quote(name)}, which allowedActions rules out in state '{problem.States[state]}'.");
    }

    /// <summary>A reward's value. Only a job may leave one out, and it is then NaN.</summary>
    public double Reward(Reward? reward, string field)
    {
        var largest = inJob ? SpecLimits.ReturnMagnitude : problem.Returns.LargestReward;
        if (reward is null ? inJob : reward.Value.Unreadable is null && Math.Abs(reward.Value.Value) <= largest)
        {
            return reward?.Value ?? double.NaN;
        }

        var sent = reward is var (value, unreadable) ? Wording.Shorten(unreadable ?? Wording.Number(value)) : "missing";
        var fix = inJob ? "of ordinary size, or leave it out" : $"that keeps the return in returnRange {problem.Returns}";
        throw Refuse.Invalid(InvalidReward, $"{field} is {sent}. Send a finite number {fix}.");
    }

    public Step[] Trajectory(OutcomeRequest request)
    {
        if (request.Steps is not { } sent || sent.Length > problem.Horizon)
        {
            throw Refuse.Invalid(
                $"steps {(request.Steps is null ? "is missing" : $"has {request.Steps.Length} items")}. "
                + $"Send a list of at most {problem.Horizon} steps, the horizon, or an empty one if the episode was never run.");
        }

        var steps = new Step[sent.Length];
        for (var i = 0; i < steps.Length; i++)
        {
            steps[i] = Read(sent[i] ?? new OutcomeStep(), i);
        }

        if (steps.Length > 0)
        {
            CheckReturn(steps, ended: true, "The sum of the steps' rewards");
        }

        return steps;
    }

    /// <summary>
    /// An episode that goes on can still expire here, so its return so far must fit too, unless it has yet to leave 0.
    /// </summary>
    public void CheckReturn(Step[] steps, bool ended, string field)
    {
        var total = steps.Sum(step => step.Reward);
        var range = problem.Returns;
        if (!inJob && !(ended ? range : new ReturnRange(Math.Min(0, range.Low), Math.Max(0, range.High))).Contains(total))
        {
            throw Refuse.Invalid(
                InvalidReward,
                $"{field} makes the return {Wording.Number(total)}, outside returnRange {range}. "
                + "Correct it, or widen the range.");
        }
    }

    private static string Required(string? name, string field) =>
        name ?? throw Refuse.Invalid($"{field} is missing. Send its name.");

    private Step Read(OutcomeStep sent, int index)
    {
        try
        {
            // A learner with one state needn't name it.
            var state = sent.State is null && problem.States.Count == 1
                ? 0
                : problem.StateNames.Find(Required(sent.State, "state"), "state");
            return new Step(state, Action(state, sent.Action, "action"), Reward(sent.Reward, "reward"));
        }
        catch (Exception exception) when (Refuse.ForInput(exception) is { } refusal)
        {
            throw Refuse.Invalid(refusal.Code, $"steps[{index}].{refusal.Detail}");
        }
    }
}
