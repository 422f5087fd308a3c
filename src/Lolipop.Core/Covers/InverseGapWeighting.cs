using System.Numerics.Tensors;

namespace Lolipop.Core.Covers;

/// <summary>Line 10 of Algorithm 1: p(π) = 1 / (λ + penalty(π)), the paper's penalty being η · regret.</summary>
internal static class InverseGapWeighting
{
    /// <summary>The probabilities for finite <paramref name="penalties"/>, with the λ that makes them add up to 1.</summary>
    public static double[] Probabilities(ReadOnlySpan<double> penalties)
    {
        var least = TensorPrimitives.Min(penalties);
        var probabilities = new double[penalties.Length];

        // The sum is convex and falls with λ, so Newton's method from the left rises to the root without overshooting.
        for (var lambda = 1.0; ;)
        {
            var (sum, slope) = (0.0, 0.0);
            for (var i = 0; i < penalties.Length; i++)
            {
                probabilities[i] = 1 / (lambda + (penalties[i] - least));
                sum += probabilities[i];
                slope += probabilities[i] * probabilities[i];
            }

            if (!(sum > 1 + 1e-12))
            {
                TensorPrimitives.Divide(probabilities, sum, probabilities);
                return probabilities;
            }

            lambda += (sum - 1) / slope;
        }
    }
}
