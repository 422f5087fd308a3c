using System.Numerics;
using System.Numerics.Tensors;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using Lolipop.Core.Numerics;

namespace Lolipop.Core.Oracles.Regression;

/// <summary>Some observations of one row, each of which was one of a set of classes.</summary>
/// <param name="Classes">That set, as bits.</param>
/// <param name="Weight">What they count for.</param>
internal readonly record struct Label(ulong Classes, double Weight);

/// <summary>
/// Multinomial logistic regression on sparse rows with a Gaussian prior, in which each row allows only some of the classes.
/// Weights are laid out column by column. The Hessian is approximated by the Gram matrix, scaled for how common a class is.
/// </summary>
internal sealed class SparseSoftmax(int columns, int classes) : IObjective
{
    private const int MostRounds = 3;
    private const int IterationsPerRound = 20;
    private const double Tolerance = 0.05;

    /// <summary>The fit is repeated under the prior that it implies until they agree this well, in logs.</summary>
    private const double Agreement = 0.7;

    private readonly SparseRows _rows = new(columns);
    private readonly List<(ulong Possible, Label[] Labels)> _targets = [];
    private readonly List<double> _totals = [];
    private double[] _precisions = [];
    private (Cholesky Factor, double Stretch)[] _curvatures = [];

    /// <summary>
    /// Each class's probability. The rows of <paramref name="weights"/> are as long as <paramref name="chances"/>.
    /// </summary>
    public static void Predict(ReadOnlySpan<Entry> row, ReadOnlySpan<double> weights, ulong possible, Span<double> chances)
    {
        chances.Clear();
        foreach (var (column, value) in row)
        {
            Accumulate(chances, weights.Slice(column * chances.Length, chances.Length), value);
        }

        for (var k = 0; k < chances.Length; k++)
        {
            chances[k] = ((possible >> k) & 1) == 0 ? double.NegativeInfinity : chances[k];
        }

        Softmax.InPlace(chances);
    }

    public void Add(ReadOnlySpan<Entry> row, ulong possible, Label[] labels)
    {
        _rows.Add(row);
        _targets.Add((possible, labels));
        _totals.Add(labels.Sum(label => label.Weight));
    }

    /// <summary>
    /// Improves the weights and their prior. Returns (XᵀX + prior)⁻¹, packed: one over a row's evidence is its form.
    /// </summary>
    public double[] Fit(double[] weights, TermPrior prior, CancellationToken cancellation)
    {
        var gram = _rows.Gram(CollectionsMarshal.AsSpan(_totals));
        var variances = ClassVariances();
        for (var round = 0; round < MostRounds; round++)
        {
            cancellation.ThrowIfCancellationRequested();
            _precisions = prior.Precisions();
            _curvatures = Curvatures(gram, variances);
            Lbfgs.Minimise(this, weights, IterationsPerRound, Tolerance);
            double[] squares = [.. weights.Chunk(classes).Select(column => TensorPrimitives.SumOfSquares<double>(column))];
            if (prior.Learn(squares, Determined()) < Agreement)
            {
                break;
            }
        }

        // One observation is worth as much precision as the variance of the class that varies most.
        var worth = 2 * variances.Max();
        return new Cholesky(gram, 1, Array.ConvertAll(prior.Precisions(), precision => precision / worth)).Inverse();
    }

    /// <summary>The negative log-posterior and its gradient.</summary>
    public double Evaluate(double[] point, double[] gradient)
    {
        for (var i = 0; i < point.Length; i++)
        {
            gradient[i] = point[i] * _precisions[i / classes];
        }

        var loss = TensorPrimitives.Dot<double>(point, gradient) / 2;
        Span<double> chances = stackalloc double[classes];
        Span<double> residuals = stackalloc double[classes];
        for (var index = 0; index < _rows.Count; index++)
        {
            Pace.MayPause(index);
            var row = _rows[index];
            Predict(row, point, _targets[index].Possible, chances);
            residuals.Clear();
            Accumulate(residuals, chances, _totals[index]);
            foreach (var label in _targets[index].Labels)
            {
                loss -= Attribute(label, chances, residuals);
            }

            foreach (var (column, value) in row)
            {
                Accumulate(gradient.AsSpan(column * classes, classes), residuals, value);
            }
        }

        return loss;
    }

    public void Precondition(double[] gradient)
    {
        var ofClass = new double[columns];
        for (var k = 0; k < classes; k++)
        {
            for (var column = 0; column < columns; column++)
            {
                ofClass[column] = gradient[(column * classes) + k];
            }

            _curvatures[k].Factor.Solve(ofClass);
            for (var column = 0; column < columns; column++)
            {
                gradient[(column * classes) + k] = ofClass[column] * _curvatures[k].Stretch;
            }
        }

        // Only differences between classes matter, and the prior keeps their sum at 0.
        for (var column = 0; column < columns; column++)
        {
            var weights = gradient.AsSpan(column * classes, classes);
            TensorPrimitives.Subtract(weights, TensorPrimitives.Average<double>(weights), weights);
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static void Accumulate(Span<double> sums, ReadOnlySpan<double> terms, double factor)
    {
        var k = 0;
        for (; k + Vector<double>.Count <= sums.Length; k += Vector<double>.Count)
        {
            (new Vector<double>(sums[k..]) + (new Vector<double>(terms[k..]) * factor)).CopyTo(sums[k..]);
        }

        for (; k < sums.Length; k++)
        {
            sums[k] += terms[k] * factor;
        }
    }

    /// <summary>Takes each class's share of a label from its residual, and returns the label's log-likelihood.</summary>
    private static double Attribute(Label label, ReadOnlySpan<double> chances, Span<double> residuals)
    {
        var likelihood = 1e-300;
        for (var bits = label.Classes; bits != 0; bits &= bits - 1)
        {
            likelihood += chances[BitOperations.TrailingZeroCount(bits)];
        }

        for (var bits = label.Classes; bits != 0; bits &= bits - 1)
        {
            var k = BitOperations.TrailingZeroCount(bits);
            residuals[k] -= label.Weight * chances[k] / likelihood;
        }

        return label.Weight * Math.Log(likelihood);
    }

    /// <summary>For each class, p(1 − p) at its share of all the observations.</summary>
    private double[] ClassVariances()
    {
        var counts = new double[classes];
        foreach (var label in _targets.SelectMany(target => target.Labels))
        {
            for (var bits = label.Classes; bits != 0; bits &= bits - 1)
            {
                counts[BitOperations.TrailingZeroCount(bits)] += label.Weight / BitOperations.PopCount(label.Classes);
            }
        }

        var total = counts.Sum() + 1;
        return Array.ConvertAll(counts, count => (count + 0.5) / total * (1 - ((count + 0.5) / total)));
    }

    /// <summary>Classes that vary about as much share a factorisation.</summary>
    private (Cholesky, double)[] Curvatures(double[] gram, double[] variances)
    {
        const double ratio = 16;
        var (most, factors) = (variances.Max(), new Cholesky?[3]);
        return Array.ConvertAll(variances, variance =>
        {
            var rung = Math.Min(factors.Length - 1, (int)Math.Round(Math.Log(most / variance, ratio)));
            var scale = most / Math.Pow(ratio, rung);
            return (factors[rung] ??= new Cholesky(gram, scale, _precisions), Math.Sqrt(Math.Min(4, scale / variance)));
        });
    }

    private double[] Determined()
    {
        var determined = new double[columns];
        foreach (var (factor, count) in _curvatures.CountBy(curvature => curvature.Factor))
        {
            foreach (var (column, variance) in factor.InverseDiagonal().Index())
            {
                determined[column] += Math.Max(0, 1 - (_precisions[column] * variance)) * count * (classes - 1) / classes;
            }
        }

        return determined;
    }
}
