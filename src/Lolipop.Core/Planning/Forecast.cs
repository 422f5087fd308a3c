using Lolipop.Core.Problems;

namespace Lolipop.Core.Planning;

/// <summary>One layer of an MDP for one context: what follows each action in each state. A model fills it in.</summary>
public sealed class Forecast
{
    private readonly ActionSets _allowed;
    private readonly Row[] _rows;

    /// <summary>
    /// Starts a layer in which every action ends the episode with <paramref name="untriedReward"/>, on no evidence.
    /// </summary>
    internal Forecast(ActionSets allowed, double untriedReward = 0)
    {
        _allowed = allowed;
        _rows = new Row[allowed.States * allowed.Actions];
        Array.Fill(_rows, new Row(untriedReward, untriedReward * untriedReward, default, IsSet: false));
        Transitions = new Transitions(_rows.Length, capacity: allowed.States == 1 ? 0 : 3 * allowed.Count);
    }

    internal Transitions Transitions { get; }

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
        if (!_allowed.Contains(state, action))
        {
            return;
        }

        var pair = _allowed.Pair(state, action);
        var (total, reward, square, ascending, previous, valid) = (0.0, 0.0, 0.0, true, Outcome.Ended, !_rows[pair].IsSet);
        foreach (var outcome in outcomes)
        {
            valid &= outcome.Next >= Outcome.Ended && outcome.Next < _allowed.States && outcome.Probability >= 0;
            total += outcome.Probability;
            reward += outcome.Probability * outcome.Reward;
            square += outcome.Probability * outcome.Reward * outcome.Reward;
            ascending &= outcome.Next >= previous;
            previous = outcome.Next;
        }

        valid &= Math.Abs(total - 1) <= 1e-4 && double.IsFinite(square) && evidence is { Rewards: >= 0, Transitions: >= 0 };
        if (!valid)
        {
            throw new ArgumentException(
                $"The forecast for state {state} and action {action} must be set once, with declared next states, "
                + "finite rewards, probabilities that add up to 1 and evidence that isn't negative.",
                nameof(outcomes));
        }

        _rows[pair] = new Row(reward / total, square / total, evidence, IsSet: true);
        foreach (var outcome in ascending ? outcomes : outcomes.ToArray().OrderBy(outcome => outcome.Next).ToArray())
        {
            if (outcome.Next != Outcome.Ended && outcome.Probability > 0)
            {
                Transitions.Add(pair, new Edge(outcome.Next, outcome.Probability / total, outcome.Reward));
            }
        }
    }

    internal double Reward(int pair) => _rows[pair].Reward;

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

    private readonly record struct Row(double Reward, double RewardSquare, Evidence Evidence, bool IsSet);
}
