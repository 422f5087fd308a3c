using Lolipop.Core.Numerics;

namespace Lolipop.Core.Oracles.Regression;

/// <summary>
/// Bayesian linear regression with a learned prior, and noise that may grow with the mean. Amounts are in units that keep their
/// squares ordinary numbers.
/// </summary>
/// <param name="terms">The formula of the rows.</param>
/// <param name="spread">
/// How much such amounts vary in general, as a variance. It stands in for what few observations can't say.
/// </param>
internal sealed class LinearFit(Terms terms, double spread)
{
    /// <summary>With fewer observations, only their mean is estimated.</summary>
    private const int FewestForSlopes = 4;

    private const int Rounds = 3;

    /// <summary>The shares of the noise that may be proportional to the squared mean.</summary>
    private static readonly double[] RelativeShares = [0, 0.5, 0.9, 0.99];

    private readonly SparseRows _rows = new(terms.Columns);
    private readonly List<(Spread Amounts, double Discount)> _targets = [];

    /// <summary>Adds a row's observations, each of which counts for <paramref name="discount"/> of one.</summary>
    public void Add(ReadOnlySpan<Entry> row, Spread amounts, double discount = 1)
    {
        _rows.Add(row);
        _targets.Add((amounts, discount));
    }

    public LinearModel Fit()
    {
        var all = _targets.Aggregate(default(Spread), (sum, target) => sum + target.Amounts);
        var variance = (all.Squares + spread) / all.Count;
        if (all.Count < FewestForSlopes || terms.Columns == 1)
        {
            return new LinearModel([all.Mean], [(float)(variance / all.Count)], variance, RelativeNoise: 0);
        }

        var scale = Math.Max(variance, spread / 10);
        var prior = new TermPrior(terms, plain: scale / Math.Sqrt(terms.Count), constant: 100 * scale);
        var even = Solve(prior, all.Mean, variance, [.. _targets.Select(_ => 1.0)], variance);
        double[] means = [.. Enumerable.Range(0, _rows.Count).Select(row => SparseRows.Dot(_rows[row], even.Weights))];
        var meanSquare = means.Select((mean, row) => mean * mean * _targets[row].Amounts.Count).Sum() / all.Count;
        var share = meanSquare > 0 ? RelativeShares.MinBy(share => Deviance(means, Shape(share))) : 0;
        var (weights, posterior, noise) = share == 0 ? even : Solve(prior, all.Mean, variance, Shape(share), even.Noise);
        var covariance = Array.ConvertAll(posterior.Inverse(), entry => (float)entry);
        return new LinearModel(weights, covariance, noise * (1 - share), share == 0 ? 0 : noise * share / meanSquare);

        double[] Shape(double share) => Array.ConvertAll(means, mean => 1 - share + (share * mean * mean / meanSquare));
    }

    /// <summary>
    /// Fits with each row's noise in proportion to its <paramref name="shape"/>, learning the prior and the noise.
    /// </summary>
    private (double[] Weights, Cholesky Posterior, double Noise) Solve(
        TermPrior prior, double centre, double variance, double[] shape, double noise)
    {
        double[] worth = [.. _targets.Select((target, row) => target.Amounts.Count * target.Discount / shape[row])];
        var (gram, moments) = (_rows.Gram(worth), new double[terms.Columns]);
        for (var row = 0; row < _rows.Count; row++)
        {
            foreach (var (column, value) in _rows[row])
            {
                moments[column] += worth[row] * value * (_targets[row].Amounts.Mean - centre);
            }
        }

        for (var round = 1; ; round++)
        {
            var precisions = prior.Precisions();
            var posterior = new Cholesky(gram, 1 / noise, precisions);
            var weights = Array.ConvertAll(moments, moment => moment / noise);
            posterior.Solve(weights);
            var squares = Array.ConvertAll(weights, weight => weight * weight);
            weights[0] += centre;
            if (round > Rounds)
            {
                return (weights, posterior, noise);
            }

            double[] determined =
                [.. posterior.InverseDiagonal().Zip(precisions, (left, precision) => Math.Max(0, 1 - (left * precision)))];
            prior.Learn(squares, determined);
            var misses = Enumerable.Range(0, _rows.Count)
                .Sum(row => Misses(row, SparseRows.Dot(_rows[row], weights)) / shape[row]);
            noise =
                (misses + (variance / 2)) / (Math.Max(0, _targets.Sum(target => target.Amounts.Count) - determined.Sum()) + 0.5);
        }
    }

    /// <summary>Twice the negative Gaussian log-likelihood, less a constant, when the noise has this shape.</summary>
    private double Deviance(double[] means, double[] shape)
    {
        var (count, misses, logs) = (0.0, double.Epsilon, 0.0);
        for (var row = 0; row < means.Length; row++)
        {
            count += _targets[row].Amounts.Count;
            misses += Misses(row, means[row]) / shape[row];
            logs += _targets[row].Amounts.Count * Math.Log(shape[row]);
        }

        return (count * Math.Log(misses)) + logs;
    }

    private double Misses(int row, double predicted) => _targets[row].Amounts.SquaresAround(predicted);
}
