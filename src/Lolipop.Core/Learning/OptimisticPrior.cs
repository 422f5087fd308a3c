using Lolipop.Core.Planning;
using Lolipop.Core.Problems;

namespace Lolipop.Core.Learning;

/// <summary>
/// The calibrated tuning's regret model for one context: the estimate, leaning towards the best case wherever evidence is thin.
/// It also knows how uncertain each action value is.
/// </summary>
internal sealed class OptimisticPrior
{
    /// <summary>
    /// A large problem always has some barely tried pair, and would be rationed for ever. So there, only the pairs that this
    /// share of episodes meet count.
    /// </summary>
    private const double NoticeableOccupancy = 0.03;

    private readonly Mdp _mdp;
    private readonly Calibration _calibration;
    private readonly double _margin;
    private readonly double _best;
    private readonly double _hoped;
    private readonly double _width;
    private readonly (double Variance, double Evidence)[] _doubts;

    public OptimisticPrior(Mdp estimate, Snapshot snapshot, ReturnRange returns, Calibration calibration, ulong salt)
    {
        (_mdp, _calibration, _width) = (estimate, calibration, returns.Width);
        _margin = calibration.Margin * Math.Sqrt(Math.Max(1, Math.Log(snapshot.TrainedOn + 1)) / 10);
        _doubts = new (double, double)[estimate.Horizon * Pairs];

        // An untried action may earn the best declared return. A tried one hopes for the geometric mean of the declared range
        // and the one seen so far, so that a range declared far too wide costs little.
        var (low, high) = snapshot.ReturnsSeen;
        _best = Math.Max(0, returns.High);
        _hoped = low < high && high < _best ? low + Math.Sqrt((high - low) * (_best - low)) : _best;
        Plan = Planner.SolveByStep(estimate, BackUp, salt);
    }

    public Plan Plan { get; }

    private int Pairs => _mdp.States * _mdp.Allowed.Actions;

    /// <summary>
    /// The variance of the estimated gap between an action and the greedy one, supposing that they are in truth as good.
    /// The term in the gap is Bernstein's: an action that has never paid may yet pay rarely.
    /// </summary>
    public double GapVariance(int step, int pair, int greedyPair, double gap)
    {
        var (own, greedy) = (_doubts[(step * Pairs) + pair], _doubts[(step * Pairs) + greedyPair]);
        return ((Math.Max(own.Variance, greedy.Variance) + (gap * _width / 2)) / (own.Evidence + 1))
            + (greedy.Variance / (greedy.Evidence + 1));
    }

    /// <summary>
    /// The most that any pair's evidence would grow, as a multiple, if the optimistic policy served a whole segment.
    /// </summary>
    /// <param name="start">The distribution of the first state.</param>
    /// <param name="growth">The segment's length over the number of episodes behind the estimate.</param>
    public double EvidenceGrowth(double[] start, double growth)
    {
        var (allowed, occupancy) = (_mdp.Allowed, _mdp.Occupancy(Plan.Greedy, start));
        var (episodes, most, least) = (0.0, 0.0, allowed.IsLarge ? NoticeableOccupancy : 0);
        for (var cell = 0; cell < occupancy.Length; cell++)
        {
            var (step, state) = Math.DivRem(cell, allowed.States);
            foreach (var action in step == 0 && start[state] > 0 ? allowed[state] : [])
            {
                episodes += _mdp[0].Evidence(allowed.Pair(state, action)).Rewards;
            }

            var evidence = _mdp[step].Evidence(allowed.Pair(state, Plan.Greedy.Table[cell])).Rewards;
            most = occupancy[cell] < least ? most : Math.Max(most, occupancy[cell] / (evidence + 1));
        }

        return growth * episodes * most;
    }

    private void BackUp(int step, ReadOnlySpan<double> next, Span<double> values)
    {
        var (layer, prior) = (_mdp[step], _calibration.VarianceEvidence);
        var doubts = _doubts.AsSpan(step * Pairs, Pairs);
        var (variances, weights) = (0.0, double.Epsilon);
        foreach (var pair in _mdp.Allowed.Pairs)
        {
            var (rewards, transitions) = layer.Evidence(pair);
            var evidence = Math.Min(1e12, step == _mdp.Horizon - 1 ? rewards : Math.Min(rewards, transitions));
            (values[pair], var variance) = layer.Backup(pair, next);
            doubts[pair] = (variance, evidence);
            variances += variance * evidence / (evidence + prior);
            weights += evidence / (evidence + prior);
        }

        // A few equal outcomes show no variance. In a noisy problem that is luck, and in a deterministic one it isn't.
        var typical = variances / weights;
        foreach (var pair in _mdp.Allowed.Pairs)
        {
            var (mean, (variance, evidence)) = (values[pair], doubts[pair]);
            doubts[pair].Variance = variance += Math.Max(0, typical - variance) * prior / (evidence + prior);
            var unseen = _calibration.Hope / (evidence + _calibration.Hope);
            values[pair] = ((1 - unseen) * (mean + (_margin * Math.Sqrt(variance / (evidence + 1)))))
                + (unseen * Math.Max(mean, evidence > 0 ? _hoped : _best));
        }
    }
}
