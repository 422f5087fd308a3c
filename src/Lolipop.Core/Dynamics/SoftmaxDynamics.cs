using Lolipop.Core.Input;
using Lolipop.Core.Planning;
using Lolipop.Core.Problems;

namespace Lolipop.Core.Dynamics;

/// <summary>
/// A contextual MDP written down in full: <c>steps[state][action]</c> lists outcomes, whose probabilities are the softmax of
/// their logits. Simulated worlds and the finite oracle's candidates share this format.
/// </summary>
internal sealed class SoftmaxDynamics
{
    private const int MostOutcomes = 10_000;
    private const double LargestWeight = 1e15;

    private readonly LogitTerms _terms;
    private readonly List<Pair> _pairs = [];
    private readonly Dictionary<(int State, int Action), Pair> _byIndex = [];

    private SoftmaxDynamics(LogitTerms terms) => _terms = terms;

    public bool DependsOnStep => _terms.DependsOnStep;

    /// <summary>The most outcomes that any pair has.</summary>
    public int Width { get; private set; }

    /// <summary>
    /// Reads an object with <c>steps</c> and optional <c>features</c>, which must describe every <paramref name="required"/>
    /// pair.
    /// </summary>
    public static SoftmaxDynamics Read(Problem problem, JsonField model, ActionSets? required)
    {
        var steps = model["steps"];
        var dynamics = new SoftmaxDynamics(new LogitTerms(problem, model["features"]));
        foreach (var (state, actions) in steps.Members(SpecLimits.States))
        {
            foreach (var (action, outcomes) in actions.Members(SpecLimits.ActionsWithRetired))
            {
                var index = problem.StateNames.Find(state, steps.Path);
                dynamics.Add(problem, index, problem.ActionNames.Find(action, actions.Path), outcomes);
            }
        }

        for (var state = 0; state < required?.States; state++)
        {
            if (Array.FindAll(required[state], each => !dynamics._byIndex.ContainsKey((state, each))) is [var action, ..])
            {
                throw steps.Refuse(
                    $"lacks action {Wording.Quote(problem.Actions[action])} in state {Wording.Quote(problem.States[state])}. "
                    + "List its outcomes");
            }
        }

        return dynamics;
    }

    /// <summary>The values of the logits' terms, for <see cref="Outcomes"/>.</summary>
    public double[] Terms(Context context, int step) => _terms.Evaluate(context, step);

    /// <summary>What can follow a pair, written to a buffer of at least <see cref="Width"/>.</summary>
    public Span<Outcome> Outcomes(int state, int action, double[] terms, Outcome[] buffer) =>
        _byIndex.TryGetValue((state, action), out var pair) ? Evaluate(pair, terms, buffer) : [];

    public void Predict(Context context, int step, Forecast forecast, Func<int, int, Evidence> evidence)
    {
        var terms = Terms(context, step);
        var buffer = new Outcome[Width];
        foreach (var pair in _pairs)
        {
            forecast.Set(pair.State, pair.Action, Evaluate(pair, terms, buffer), evidence(pair.State, pair.Action));
        }
    }

    private static Span<Outcome> Evaluate(Pair pair, double[] terms, Outcome[] buffer)
    {
        var outcomes = buffer.AsSpan(0, pair.Branches.Length);
        var logits = outcomes.Length <= 256 ? stackalloc double[outcomes.Length] : new double[outcomes.Length];
        for (var k = 0; k < outcomes.Length; k++)
        {
            foreach (var (term, weight) in pair.Branches[k].Logit)
            {
                logits[k] += weight * terms[term];
            }
        }

        Numerics.Softmax.InPlace(logits);
        for (var k = 0; k < outcomes.Length; k++)
        {
            outcomes[k] = new Outcome(pair.Branches[k].Next, pair.Branches[k].Reward, logits[k]);
        }

        return outcomes;
    }

    private void Add(Problem problem, int state, int action, JsonField outcomes)
    {
        Branch[] branches = [.. outcomes.Items(MostOutcomes).Select(ReadBranch).OrderBy(branch => branch.Next)];
        if (branches.Length == 0)
        {
            throw outcomes.Mismatch("a list of at least one outcome");
        }

        var pair = new Pair(state, action, branches);
        _pairs.Add(pair);
        _byIndex[(state, action)] = pair;
        Width = Math.Max(Width, branches.Length);

        Branch ReadBranch(JsonField outcome)
        {
            var logit = outcome.WithOnly("next", "reward", "logit")["logit"];
            return new Branch(
                outcome["next"].IsPresent ? problem.StateNames.Find(outcome["next"]) : Outcome.Ended,
                outcome["reward"].Optional?.Number(-SpecLimits.ReturnMagnitude, SpecLimits.ReturnMagnitude) ?? 0,
                [.. (logit.Optional?.Members(MostOutcomes) ?? [])
                    .Select(term => (_terms.Declare(term.Name, logit), term.Field.Number(-LargestWeight, LargestWeight)))]);
        }
    }

    private sealed record Pair(int State, int Action, Branch[] Branches);

    private readonly record struct Branch(int Next, double Reward, (int Term, double Weight)[] Logit);
}
