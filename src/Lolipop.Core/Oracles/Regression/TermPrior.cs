using System.Numerics.Tensors;

namespace Lolipop.Core.Oracles.Regression;

/// <summary>The prior variance of each term's weights, learned by MacKay's update, so that idle terms are shrunk away.</summary>
/// <param name="terms">The terms.</param>
/// <param name="plain">A first guess at the variance of a plain effect.</param>
/// <param name="constant">The variance of the constant, which isn't learned.</param>
internal sealed class TermPrior(Terms terms, double plain, double constant)
{
    /// <summary>A guess counts as this many well-determined weights.</summary>
    private const double GuessWorth = 1;

    public double[] Variances { get; } =
        [constant, .. Enumerable.Range(1, terms.Count - 1).Select(term => plain * terms.ExpectedShare(term))];

    public double[] Precisions() => Array.ConvertAll(terms.TermOfColumn, term => 1 / Variances[term]);

    /// <summary>Moves to the variances that best explain fitted weights, and returns the largest change, in logs.</summary>
    /// <param name="squares">Each column's sum of squared weights.</param>
    /// <param name="determined">How many of each column's weights the data, and not the prior, determined.</param>
    public double Learn(ReadOnlySpan<double> squares, ReadOnlySpan<double> determined)
    {
        var change = 0.0;
        for (var term = 1; term < terms.Count; term++)
        {
            var columns = terms.ColumnsOf(term);
            var guess = plain * terms.ExpectedShare(term);
            var learned = (TensorPrimitives.Sum(squares[columns]) + (GuessWorth * guess))
                / (TensorPrimitives.Sum(determined[columns]) + GuessWorth);
            change = Math.Max(change, Math.Abs(Math.Log(learned / Variances[term])));
            Variances[term] = learned;
        }

        return change;
    }
}
