using System.Numerics.Tensors;
using Lolipop.Core.Numerics;

namespace Lolipop.Core.Oracles.Counting;

/// <summary>
/// Partial pooling within a family of count vectors, such as one state's actions or one action's contexts. Each member's rate
/// of a result is the family's, times a gamma factor of mean 1 and shape <paramref name="Similarity"/>. Unlike a Dirichlet
/// prior, this shrinks rare results as firmly as common ones, which is what rare rewards need.
/// </summary>
/// <param name="Similarity">Near 0, members have nothing in common. At 10, their rates differ by about a third.</param>
internal readonly record struct Pooling(double Similarity)
{
    private const int MostFamilies = 100;
    private const double Expected = 0.5;

    /// <summary>The prior odds that a family is unlike the others, and the similarity of its members if so.</summary>
    private const double ExceptionOdds = 0.01;

    private const double Dissimilar = 0.03;

    private static readonly double[] Candidates = [0.002, 0.008, 0.03, 0.06, 0.125, 0.25, 0.5, 1, 2, 4, 8, 16];

    /// <summary>About the variance of a member's log-rate around its family's.</summary>
    public double LogVariance => Math.Min(16, (1 / Similarity) + (0.5 / (Similarity * Similarity)));

    /// <summary>Estimates one similarity for all families: the posterior geometric mean, under a wide log-normal prior.</summary>
    public static Pooling Estimate(IEnumerable<double[][]> families)
    {
        var telling = families.Where(IsTelling).Take(MostFamilies).ToList();
        var weights = Array.ConvertAll(Candidates, similarity =>
            telling.Sum(new Pooling(similarity).LogLikelihood) - (Math.Pow(Math.Log(similarity / Expected), 2) / 4));
        Softmax.InPlace(weights);
        return new Pooling(Math.Exp(TensorPrimitives.Dot<double>(weights, Array.ConvertAll(Candidates, Math.Log))));
    }

    /// <summary>
    /// The pooling of one family. Its members may plainly differ where most families' are alike, and are then kept apart.
    /// </summary>
    public Pooling For(double[][] family)
    {
        if (Similarity <= Dissimilar || !IsTelling(family))
        {
            return this;
        }

        var logOdds = Math.Log(ExceptionOdds) + new Pooling(Dissimilar).LogLikelihood(family) - LogLikelihood(family);
        var chance = 1 / (1 + Math.Exp(-logOdds));
        return new Pooling(Similarity * Math.Pow(Dissimilar / Similarity, chance));
    }

    /// <summary>The family's counts, in which no member counts for more than it can say about the others.</summary>
    public double[] Combine(double[][] family)
    {
        var combined = new double[family[0].Length];
        foreach (var member in family)
        {
            TensorPrimitives.MultiplyAdd(member, Discount(TensorPrimitives.Sum<double>(member)), combined, combined);
        }

        return combined;
    }

    /// <summary>A member's probabilities, given its counts and its family's probabilities.</summary>
    public double[] Shrink(double[] counts, double[] family)
    {
        var (total, rates) = (TensorPrimitives.Sum<double>(counts), new double[counts.Length]);
        for (var k = 0; k < rates.Length; k++)
        {
            rates[k] = family[k] * (counts[k] + Similarity) / ((total * family[k]) + Similarity);
        }

        return Normalise(rates);
    }

    public static double[] Normalise(double[] weights)
    {
        var shares = new double[weights.Length];
        TensorPrimitives.Divide(weights, TensorPrimitives.Sum<double>(weights), shares);
        return shares;
    }

    private static bool IsTelling(double[][] family) => family.Length > 1 && family[0].Length > 1;

    private static double LogNegativeBinomial(double count, double mean, double shape) =>
        (shape * Math.Log(shape / (shape + mean)))
        + (count > 0 ? Gamma.Log(count + shape) - Gamma.Log(shape) + (count * Math.Log(mean / (shape + mean))) : 0);

    private double Discount(double total) => 1 / (1 + (total / (10 * Similarity)));

    // Each member is predicted from the others, given its total, whose distribution is matched by its moments.
    private double LogLikelihood(double[][] family)
    {
        var (combined, others, sum) = (Combine(family), new double[family[0].Length], 0.0);
        foreach (var member in family)
        {
            var total = TensorPrimitives.Sum<double>(member);
            TensorPrimitives.MultiplyAdd(member, -Discount(total), combined, others);
            TensorPrimitives.Add(others, 0.5, others);
            var expected = Normalise(others);
            for (var k = 0; k < member.Length; k++)
            {
                sum += LogNegativeBinomial(member[k], total * expected[k], Similarity);
            }

            sum -= LogNegativeBinomial(total, total, Similarity / TensorPrimitives.SumOfSquares<double>(expected));
        }

        return sum;
    }
}
