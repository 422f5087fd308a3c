using Lolipop.Core.Planning;
using Lolipop.Core.Problems;
using Lolipop.Core.Randomness;

namespace Lolipop.Core.Learning;

/// <summary>
/// The calibrated tuning's regret model for one context: the estimate, leaning towards the best case wherever evidence is thin.
/// </summary>
internal sealed class OptimisticPrior
{
    /// <summary>
    /// A large problem always has some barely tried pair, and would be rationed for ever. So there, only the pairs that this
    /// share of episodes meet count.
    /// </summary>
    private const double NoticeableOccupancy = 0.03;

    /// <summary>A pair is neglected when the average pair has over this many times its evidence.</summary>
    private const double NeglectedFrom = 7;

    private readonly Mdp _mdp;
    private readonly double[]? _mostEvidence;
    private readonly Calibration _calibration;
    private readonly Experience _experience;
    private readonly ulong _salt;
    private readonly double _margin;
    private readonly double _hope;
    private readonly ReturnRange _returns;
    private readonly int _period;
    private readonly (double Variance, double Evidence)[] _doubts;

    /// <summary>Of each state's pair with the most evidence. A pair that is as good is probably as noisy.</summary>
    private readonly (double Variance, double Evidence)[] _bestKnown;

    public OptimisticPrior(
        Mdp estimate, Context context, Snapshot snapshot, ReturnRange returns, Calibration calibration, ulong salt)
    {
        _mdp = estimate;
        _mostEvidence = snapshot.Lagging.MostEvidence(context, estimate.Allowed);
        _calibration = calibration;
        _experience = snapshot.Experience;
        _salt = salt;
        _margin = calibration.Margin * Math.Sqrt(Math.Max(1, Math.Log(snapshot.TrainedOn + 1)) / 10);
        _hope = calibration.Hope * Math.Min(1, _experience.Novelty / calibration.Novelty);
        _period = _experience.WorstReward == 0 ? 1 : (int)Math.Round(_experience.Revisits);
        _doubts = new (double, double)[estimate.Allowed.Count];
        _bestKnown = new (double, double)[estimate.States];
        _returns = returns;
        Plan = Planner.SolveByStep(estimate, BackUp, salt);
    }

    public Plan Plan { get; }

    /// <summary>
    /// The most that any pair's evidence would grow, as a multiple, if the optimistic policy served a whole segment.
    /// </summary>
    /// <param name="occupancy">That policy's occupancy.</param>
    /// <param name="growth">The segment's length over the number of episodes behind the estimate.</param>
    public double EvidenceGrowth(double[] occupancy, double growth)
    {
        var allowed = _mdp.Allowed;
        var (episodes, most, least) = (0.0, 0.0, allowed.IsLarge ? NoticeableOccupancy : double.Epsilon);
        for (var cell = 0; cell < occupancy.Length; cell++)
        {
            foreach (var action in cell < allowed.States && occupancy[cell] > 0 ? allowed[cell] : [])
            {
                episodes += _mdp[0].Evidence(allowed.Pair(cell, action)).Rewards;
            }

            if (occupancy[cell] >= least)
            {
                var (step, state) = Math.DivRem(cell, allowed.States);
                var pair = allowed.Pair(state, Plan.Greedy.Table[cell]);
                most = Math.Max(most, occupancy[cell] / (Believed(pair, _mdp[step].Evidence(pair).Rewards) + 1));
            }
        }

        return growth * episodes / _experience.StartVisits * most;
    }

    private double EvidenceOf(int step, int pair)
    {
        var (rewards, transitions) = _mdp[step].Evidence(pair);
        var evidence = step == _mdp.Horizon - 1 ? rewards : double.MinNative(rewards, transitions);
        return double.MinNative(1e12, Believed(pair, evidence));
    }

    private double Believed(int pair, double evidence) =>
        _mostEvidence is null ? evidence : double.MinNative(evidence, _mostEvidence[pair]);

    private void BackUp(int step, ReadOnlySpan<double> next, Span<double> values)
    {
        var (layer, pairs, prior) = (_mdp[step], _mdp.Allowed.Pairs, _calibration.VarianceEvidence);
        var (variances, weights, luckiest) = (0.0, double.Epsilon, double.NegativeInfinity);
        var averageEvidence = 0.0;
        Array.Clear(_bestKnown);
        for (var i = 0; i < pairs.Length; i++)
        {
            var evidence = EvidenceOf(step, pairs[i]);
            var (mean, variance) = layer.Backup(pairs[i], next);
            var weight = evidence / (evidence + prior);
            values[pairs[i]] = mean;
            _doubts[i] = (variance, evidence);
            ref var bestKnown = ref _bestKnown[pairs[i] / _mdp.Allowed.Actions];
            bestKnown = evidence > bestKnown.Evidence ? _doubts[i] : bestKnown;
            variances += variance * weight;
            weights += weight;
            averageEvidence += evidence / pairs.Length;
            luckiest = double.MaxNative(luckiest, mean + (2 * Math.Sqrt(variance)));
        }

        // A few equal outcomes show no variance. In a noisy problem that is luck, and in a deterministic one it isn't.
        var typical = variances / weights;

        var hopedFromHere = _experience.HopedFrom(step, _returns);
        var best = Math.Max(hopedFromHere, Math.Max(0, _returns.High));

        // Margins widen the next values' spread, and so the next margins. Unchecked, that compounds over a long horizon. A bound
        // at the best return itself would tie the actions that are near it.
        var ceiling = best + (_experience.High - _experience.Low);

        // In a noisy problem, an outcome not yet seen may be as good as any at this step, and better by what the declared range
        // leaves open. In a quiet one, hope is so faint that it only orders the search while nothing good is known, and needs no
        // such limit.
        var open = Math.Max(0, _experience.Hoped(_returns) - _experience.High);
        var hoped = _hope < _calibration.Hope ? hopedFromHere : Math.Min(hopedFromHere, luckiest + open);
        for (var i = 0; i < pairs.Length; i++)
        {
            var (mean, (variance, evidence)) = (values[pairs[i]], _doubts[i]);
            if (evidence == 0)
            {
                values[pairs[i]] = IsTurnOf(pairs[i], step) ? Math.Max(mean, best) : Math.Min(best, AsIfStuck(pairs[i], next));
                continue;
            }

            variance += Math.Max(0, typical - variance) * prior / (evidence + prior);
            var hope = _hope + ((_calibration.Hope - _hope) * Math.Max(0, 1 - evidence));
            var unseen = IsTurnOf(pairs[i], step) ? hope / (evidence + hope) : 0;
            var upper = mean + (_margin * Math.Sqrt(Widened(pairs[i], variance, evidence, averageEvidence) / (evidence + 1)));
            upper = double.MinNative(upper, double.MaxNative(mean, ceiling));
            values[pairs[i]] = ((1 - unseen) * upper) + (unseen * Math.Max(mean, evidence < 1 ? hopedFromHere : hoped));
        }
    }

    /// <summary>
    /// Two unlucky looks can hide the best action, and with it the worth of its state, which is then seldom visited. So in a
    /// noisy problem the variance of a barely tried pair widens as the other pairs' evidence leaves it behind.
    /// </summary>
    private double Widened(int pair, double variance, double evidence, double averageEvidence)
    {
        if (averageEvidence <= NeglectedFrom * (evidence + 1))
        {
            return variance;
        }

        var neglect = Math.Log(averageEvidence / NeglectedFrom / (evidence + 1)) / (evidence + 2);
        var likelyVariance = Math.Sqrt(variance * _bestKnown[pair / _mdp.Allowed.Actions].Variance);
        return variance + (_calibration.Neglect * _experience.Novelty * neglect * likelyVariance);
    }

    /// <summary>
    /// A policy can't learn within its episode. Where episodes keep coming back to a state, it would pay for trying the same
    /// action again and again, so where steps cost something, each is hoped for only at some of the steps.
    /// </summary>
    private bool IsTurnOf(int pair, int step) =>
        _period == 1 || ((Draw.Mix(~_salt, (ulong)pair) >> 32) + (ulong)step) % (ulong)_period == 0;

    private double AsIfStuck(int pair, ReadOnlySpan<double> next) =>
        _experience.WorstReward + next[pair / _mdp.Allowed.Actions];
}
