using System.Numerics.Tensors;
using Lolipop.Core.Numerics;

namespace Lolipop.Core.Oracles.Logistic;

/// <summary>
/// Multinomial logistic regression with a Gaussian prior, by maximum a posteriori. Weights are laid out class by class, and
/// add up to 0 over the classes. The Hessian is approximated by one Gram matrix, scaled for each class.
/// </summary>
/// <param name="design">The data.</param>
/// <param name="offsets">Each class's logit when all weights are 0.</param>
/// <param name="precisions">One over the prior variance of each column's weights.</param>
internal sealed class SoftmaxRegression(Design design, double[] offsets, double[] precisions) : IObjective
{
    private const int MostRounds = 8;
    private const int IterationsPerRound = 10;

    /// <summary>A gain in log-likelihood this small is far below the noise.</summary>
    private const double Tolerance = 0.01;

    private readonly double[] _probabilities = new double[offsets.Length * Math.Min(design.Rows, Design.BlockRows)];
    private readonly double[] _residuals = new double[offsets.Length * Math.Min(design.Rows, Design.BlockRows)];
    private readonly double[] _relative = new double[design.Columns];
    private Cholesky[] _curvatures = [];

    private int Classes => offsets.Length;

    public void Fit(double[] weights, CancellationToken cancellation)
    {
        for (var round = 0; round < MostRounds; round++)
        {
            cancellation.ThrowIfCancellationRequested();
            _curvatures = Curvatures(weights);
            if (Lbfgs.Minimise(this, weights, IterationsPerRound, Tolerance))
            {
                break;
            }
        }
    }

    /// <summary>After a fit, how many of each column's weights the data, and not the prior, determined.</summary>
    public double[] Determined()
    {
        var (determined, distinct) = (new double[design.Columns], _curvatures.Distinct().ToList());
        foreach (var variances in distinct.Select(curvature => curvature.InverseDiagonal()))
        {
            for (var column = 0; column < determined.Length; column++)
            {
                determined[column] += Math.Max(0, 1 - (precisions[column] * variances[column])) * (Classes - 1) / distinct.Count;
            }
        }

        return determined;
    }

    /// <summary>The negative log-posterior and its gradient.</summary>
    public double Evaluate(double[] point, double[] gradient)
    {
        var loss = 0.0;
        for (var k = 0; k < Classes; k++)
        {
            TensorPrimitives.Multiply(OfClass(point, k), precisions, OfClass(gradient, k));
            loss += TensorPrimitives.Dot<double>(OfClass(point, k), OfClass(gradient, k)) / 2;
        }

        for (var block = 0; block < design.Blocks; block++)
        {
            Predict(block, point);
            loss -= Score(block);
            for (var column = 0; column < design.Columns; column++)
            {
                // Residuals add up to 0 over the classes, which gives the last class's gradient for free.
                for (var k = 0; k < Classes - 1; k++)
                {
                    var slope = TensorPrimitives.Dot(design.Column(block, column), Slice(_residuals, block, k));
                    OfClass(gradient, k)[column] += slope;
                    OfClass(gradient, Classes - 1)[column] -= slope;
                }
            }
        }

        return loss;
    }

    public void Precondition(double[] gradient)
    {
        var mean = new double[design.Columns];
        for (var k = 0; k < Classes; k++)
        {
            _curvatures[k].Solve(OfClass(gradient, k));
            TensorPrimitives.MultiplyAdd(OfClass(gradient, k), 1.0 / Classes, mean, mean);
        }

        for (var k = 0; k < Classes; k++)
        {
            TensorPrimitives.Subtract(OfClass(gradient, k), mean, OfClass(gradient, k));
        }
    }

    private Span<double> OfClass(double[] weights, int k) => weights.AsSpan(k * design.Columns, design.Columns);

    private Span<double> Slice(double[] byClass, int block, int k) =>
        byClass.AsSpan(k * design.RowsIn(block), design.RowsIn(block));

    // Logits are taken relative to the last class's, which saves its products and its exponentials.
    private void Predict(int block, double[] weights)
    {
        const double largestLogit = 200;
        Pace.MayPause();
        var last = Slice(_probabilities, block, Classes - 1);
        last.Fill(1);
        for (var k = 0; k < Classes - 1; k++)
        {
            var logits = Slice(_probabilities, block, k);
            TensorPrimitives.Subtract(OfClass(weights, k), OfClass(weights, Classes - 1), _relative);
            design.Multiply(block, _relative, logits);
            TensorPrimitives.Add(logits, offsets[k] - offsets[^1], logits);
            TensorPrimitives.Clamp(logits, -largestLogit, largestLogit, logits);
            TensorPrimitives.Exp(logits, logits);
            TensorPrimitives.Add(last, logits, last);
        }

        TensorPrimitives.Divide(1, last, last);
        for (var k = 0; k < Classes - 1; k++)
        {
            TensorPrimitives.Multiply(Slice(_probabilities, block, k), last, Slice(_probabilities, block, k));
        }
    }

    // A label's likelihood is the sum over its classes. The residual is a class's predicted count less its attributed count.
    private double Score(int block)
    {
        Span<double> likelihood = stackalloc double[design.RowsIn(block)];
        Span<double> scratch = stackalloc double[likelihood.Length];
        var sum = 0.0;
        for (var k = 0; k < Classes; k++)
        {
            TensorPrimitives.Multiply(Slice(_probabilities, block, k), design.Totals(block), Slice(_residuals, block, k));
        }

        for (var label = 0; label < design.Labels.Length; label++)
        {
            likelihood.Clear();
            foreach (var k in design.Labels[label])
            {
                TensorPrimitives.Add(likelihood, Slice(_probabilities, block, k), likelihood);
            }

            TensorPrimitives.Log(likelihood, scratch);
            sum += TensorPrimitives.Dot(scratch, design.Counts(block, label));
            TensorPrimitives.Divide(design.Counts(block, label), likelihood, scratch);
            TensorPrimitives.Negate(scratch, scratch);
            foreach (var k in design.Labels[label])
            {
                var residuals = Slice(_residuals, block, k);
                TensorPrimitives.MultiplyAdd(Slice(_probabilities, block, k), scratch, residuals, residuals);
            }
        }

        return sum;
    }

    // Rows weigh by their impurity Σ p(1 − p), and each class gets its share of that. With two classes this is the exact Hessian.
    private Cholesky[] Curvatures(double[] weights)
    {
        var (gram, shares) = (new double[Cholesky.PackedLength(design.Columns)], new double[Classes]);
        for (var block = 0; block < design.Blocks; block++)
        {
            Predict(block, weights);
            var impurity = Slice(_residuals, block, 0);
            impurity.Clear();
            for (var k = 0; k < Classes; k++)
            {
                var variance = Slice(_residuals, block, 1);
                TensorPrimitives.Subtract(1, Slice(_probabilities, block, k), variance);
                TensorPrimitives.Multiply(variance, Slice(_probabilities, block, k), variance);
                TensorPrimitives.Multiply(variance, design.Totals(block), variance);
                TensorPrimitives.Add(impurity, variance, impurity);
                shares[k] += TensorPrimitives.Sum<double>(variance) + 1e-12;
            }

            design.AddToGram(block, impurity, design.Columns, gram);
        }

        var scale = Classes / (Classes - 1.0) / shares.Sum();
        return Classes == 2
            ? [.. Enumerable.Repeat(new Cholesky(gram, 1, precisions), 2)]
            : Array.ConvertAll(shares, share => new Cholesky(gram, share * scale, precisions));
    }
}
