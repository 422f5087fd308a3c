using System.Numerics.Tensors;
using Lolipop.Core.Numerics;
using Lolipop.Core.Oracles;
using Lolipop.Core.Oracles.Counting;
using Lolipop.Core.Oracles.Features;
using Lolipop.Core.Oracles.Logistic;

namespace Lolipop.Optimization.Boosting;

/// <summary>
/// Boosts one cell's log-likelihood, starting from its logistic scores. Rounds are kept only while they improve the likelihood
/// of held-out observations, which keeps probabilities calibrated and leaves a good logistic fit alone.
/// </summary>
internal sealed class ForestFit
{
    /// <summary>With fewer observations than this, the held-out ones can't tell signal from noise.</summary>
    public const int FewestRows = 60;

    private const int MostRows = 100_000;
    private const int MostValues = 5_000_000;
    private const int MostRounds = 100;
    private const int Patience = 5;

    /// <summary>The trees are kept if they make the held-out observations at least e² times as likely.</summary>
    private const double LeastGain = 2;

    private readonly Cell _cell;
    private readonly int _classes;
    private readonly int _columns;
    private readonly int[][] _rows;
    private readonly double[] _features;
    private readonly double[] _logisticScores;
    private readonly double[] _treeScores;
    private readonly float[] _gradients;
    private readonly float[] _hessians;

    public ForestFit(TrainingSet data, Tally tally, ContextEncoder encoder, LogisticCell logistic)
    {
        var map = new ClassMap(tally);
        (_cell, _classes, _columns) = (tally.Cell, map.Count, encoder.Columns);
        var latest = tally.Sightings[^Math.Min(tally.Sightings.Length, Math.Min(MostRows, MostValues / _columns))..];
        _rows = new int[latest.Length][];
        (_features, _logisticScores) = (new double[_rows.Length * _columns], new double[_rows.Length * _classes]);
        _treeScores = new double[_rows.Length * Forest.Outputs(_classes)];
        (_gradients, _hessians) = (new float[_treeScores.Length], new float[_treeScores.Length]);
        for (var row = 0; row < _rows.Length; row++)
        {
            _rows[row] = map.Labels[map.LabelOfPattern[latest[row].Pattern]];
            var columns = _features.AsSpan(row * _columns, _columns);
            encoder.Encode(data.ValuesOf(latest[row].Context), columns);
            for (var k = 0; k < _classes; k++)
            {
                _logisticScores[(row * _classes) + k] = TensorPrimitives.Dot<double>(
                    logistic.Weights.AsSpan(k * _columns, _columns), columns);
            }
        }
    }

    public Forest Run(CancellationToken cancellation)
    {
        using var booster = new LightGbmBooster(_features, _columns, Forest.Outputs(_classes));
        var first = Differentiate();
        var (best, bestRound) = (first, 0);
        for (var round = 1; round <= Math.Min(MostRounds, bestRound + Patience); round++)
        {
            cancellation.ThrowIfCancellationRequested();
            if (!booster.Grow(_gradients, _hessians, _treeScores))
            {
                break;
            }

            if (Differentiate() is var likelihood && likelihood > best)
            {
                (best, bestRound) = (likelihood, round);
            }
        }

        return new Forest(_cell, booster.Trees(best - first >= LeastGain ? bestRound : 0));
    }

    private static bool IsHeldOut(int row) => row % 10 >= 8;

    /// <summary>Sets the derivatives of the training rows' loss, and returns the held-out rows' log-likelihood.</summary>
    private double Differentiate()
    {
        var (outputs, heldOut) = (Forest.Outputs(_classes), 0.0);
        Span<double> chances = stackalloc double[_classes];
        for (var row = 0; row < _rows.Length; row++)
        {
            _logisticScores.AsSpan(row * _classes, _classes).CopyTo(chances);
            for (var output = 0; output < outputs; output++)
            {
                chances[_classes - outputs + output] += _treeScores[(output * _rows.Length) + row];
            }

            Softmax.InPlace(chances);

            // An observation that lacks its next state or its reward names a set of classes.
            var classes = _rows[row];
            var likelihood = double.Epsilon;
            foreach (var k in classes)
            {
                likelihood += chances[k];
            }

            heldOut += IsHeldOut(row) ? Math.Log(likelihood) : 0;
            for (var output = 0; output < outputs && !IsHeldOut(row) && classes.Length < _classes; output++)
            {
                var (k, at) = (_classes - outputs + output, (output * _rows.Length) + row);
                var posterior = classes.AsSpan().Contains(k) ? chances[k] / likelihood : 0;
                _gradients[at] = (float)(chances[k] - posterior);
                _hessians[at] = (float)(chances[k] * (1 - chances[k]));
            }
        }

        return heldOut;
    }
}
