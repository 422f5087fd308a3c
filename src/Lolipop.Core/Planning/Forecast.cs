using Lolipop.Core.Problems;

namespace Lolipop.Core.Planning;

/// <summary>One layer of an MDP for one context: what follows each action in each state. A model fills it in.</summary>
public sealed class Forecast
{
    private readonly Row[] _rows;
    private readonly Row _untried;
    private ReadOnlyMemory<int> _asked;

    /// <summary>Starts a layer in which every action ends the episode with one reward, on no evidence.</summary>
    /// <param name="allowed">The layer's pairs.</param>
    /// <param name="untriedReward">That reward.</param>
    /// <param name="asksAll">Whether every allowed pair is asked for. If not, <see cref="Ask"/> names them.</param>
    internal Forecast(ActionSets allowed, double untriedReward = 0, bool asksAll = true)
    {
        Allowed = allowed;
        _untried = new Row(untriedReward, untriedReward * untriedReward, default, IsAsked: asksAll);
        _rows = new Row[allowed.States * allowed.Actions];
        _asked = asksAll ? allowed.Pairs : [];
        Array.Fill(_rows, _untried);
        Transitions = new Transitions(_rows.Length, capacity: allowed.States == 1 ? 0 : 2 * allowed.Count);
    }

    private Forecast(Forecast original)
    {
        Allowed = original.Allowed;
        _untried = original._untried;
        _rows = [.. original._rows];
        Transitions = original.Transitions.Copy();
    }

    internal ActionSets Allowed { get; }

    internal Transitions Transitions { get; }

    /// <summary>The pairs that a model is to predict now. It may skip the rest.</summary>
    internal ReadOnlySpan<int> Asked => _asked.Span;

    /// <summary>False when only the predictions will be read, so that a model may save itself the evidence.</summary>
    internal bool NeedsEvidence { get; init; } = true;

    /// <summary>Says what the outcomes that pay <see cref="Amount.Placeholder"/> pay.</summary>
    internal IAmounts? Amounts { get; set; }

    /// <summary>
    /// Says what follows an action. Leave out pairs that nothing is known of. Those not allowed here are ignored.
    /// </summary>
    /// <param name="state">The state's index.</param>
    /// <param name="action">The action's index.</param>
    /// <param name="outcomes">What can follow, in any order. The probabilities must add up to 1.</param>
    /// <param name="evidence">How much data stands behind the prediction.</param>
    /// <exception cref="ArgumentException">The pair was set before, or the outcomes or evidence make no sense.</exception>
    public void Set(int state, int action, ReadOnlySpan<Outcome> outcomes, Evidence evidence)
    {
        var pair = Allowed.Pair(state, action);
        if (!Allowed.Contains(state, action) || _rows[pair] is { IsAsked: false, IsSet: false })
        {
            return;
        }

        var total = TotalProbability(outcomes);
        var isValid = !_rows[pair].IsSet && Math.Abs(total - 1) <= 1e-4 && evidence is { Rewards: >= 0, Transitions: >= 0 };
        if (!isValid || !TryStore(state, action, outcomes, total, evidence))
        {
            throw new ArgumentException(
                $"The forecast for state {state} and action {action} must be set once, with declared next states, "
                + "finite rewards, probabilities that add up to 1 and evidence that isn't negative.",
                nameof(outcomes));
        }
    }

    /// <summary>Names the pairs that the next model is to predict, and forgets what was known of them.</summary>
    internal void Ask(ReadOnlyMemory<int> pairs)
    {
        _asked = pairs;
        foreach (var pair in pairs.Span)
        {
            _rows[pair] = _untried with { IsAsked = true };
        }
    }

    /// <summary>Asks the next model for the pairs that the last one left out, and says whether there are any.</summary>
    internal bool AskAgainForTheUnset()
    {
        _asked = Array.FindAll(_asked.ToArray(), pair => !_rows[pair].IsSet);
        return !_asked.IsEmpty;
    }

    /// <summary>Forgets the pairs last asked for, so that one forecast can serve many contexts.</summary>
    internal void Forget()
    {
        Transitions.Clear(Asked);
        foreach (var pair in Asked)
        {
            _rows[pair] = _untried;
        }
    }

    internal Forecast Copy() => new(this);

    internal double Reward(int pair) => _rows[pair].Reward;

    internal double RewardVariance(int pair) => Math.Max(0, _rows[pair].RewardSquare - (Reward(pair) * Reward(pair)));

    internal Evidence Evidence(int pair) => _rows[pair].Evidence;

    /// <summary>The mean and variance of reward + values[next], an ending being worth nothing.</summary>
    internal (double Mean, double Variance) Backup(int pair, ReadOnlySpan<double> values)
    {
        var (mean, square) = (_rows[pair].Reward, _rows[pair].RewardSquare);
        foreach (var edge in Transitions[pair])
        {
            var value = values[edge.Next];
            mean += edge.Probability * value;
            square += edge.Probability * value * (value + (2 * edge.Reward));
        }

        return (mean, Math.Max(0, square - (mean * mean)));
    }

    /// <summary>NaN when some outcome is impossible.</summary>
    private double TotalProbability(ReadOnlySpan<Outcome> outcomes)
    {
        var total = 0.0;
        foreach (var (next, _, probability) in outcomes)
        {
            total += next >= Outcome.Ended && next < Allowed.States && probability >= 0 ? probability : double.NaN;
        }

        return total;
    }

    private bool TryStore(int state, int action, ReadOnlySpan<Outcome> outcomes, double total, Evidence evidence)
    {
        var pair = Allowed.Pair(state, action);
        var (mean, square, noise, error) = (0.0, 0.0, 0.0, 0.0);
        foreach (var (next, reward, weight) in outcomes)
        {
            var probability = weight / total;
            var paid = reward == Amount.Placeholder && Amounts is not null ? Amounts.Of(state, action, next) : new Amount(reward);
            mean += probability * paid.Mean;
            square += probability * paid.Mean * paid.Mean;
            noise += probability * paid.Variance;
            error += probability * probability * paid.Error;
            if (next != Outcome.Ended && probability > 0)
            {
                Transitions.Add(pair, new Edge(next, probability, paid.Mean));
            }
        }

        if (error > 0 && Math.Max(0, square - (mean * mean)) is var spread && spread + noise > 0)
        {
            // Which outcome follows and how much it pays are each estimated, and their errors add.
            evidence = evidence with { Rewards = (spread + noise) / ((spread / Math.Max(1e-9, evidence.Rewards)) + error) };
        }

        _rows[pair] = new Row(mean, square + noise, evidence, IsAsked: false, IsSet: true);
        return double.IsFinite(square + noise);
    }

    private readonly record struct Row(double Reward, double RewardSquare, Evidence Evidence, bool IsAsked, bool IsSet = false);
}
