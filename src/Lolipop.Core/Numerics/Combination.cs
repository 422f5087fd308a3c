using System.Numerics.Tensors;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using System.Runtime.Intrinsics;

namespace Lolipop.Core.Numerics;

/// <summary>A weighted sum of many vectors, which is a matrix times a vector. Partial sums stay in registers.</summary>
internal static class Combination
{
    /// <summary>The numbers that are summed at once. A shorter sum is much slower.</summary>
    public const int Width = 32;

    /// <summary>Sets <paramref name="sum"/> to Σ weight·vector.</summary>
    /// <param name="vectors">One vector for each weight, each at least as long as the sum.</param>
    /// <param name="stride">How far apart they begin.</param>
    /// <param name="weights">The weights.</param>
    /// <param name="sum">The result, which mustn't overlap the vectors.</param>
    public static void Of(ReadOnlySpan<double> vectors, int stride, ReadOnlySpan<double> weights, Span<double> sum)
    {
        if (sum.Length < Width)
        {
            sum.Clear();
            for (var k = 0; k < weights.Length; k++)
            {
                TensorPrimitives.MultiplyAdd(vectors.Slice(k * stride, sum.Length), weights[k], sum, sum);
            }

            return;
        }

        // The last block overlaps the one before it.
        for (var next = 0; next < sum.Length; next += Width)
        {
            var first = Math.Min(next, sum.Length - Width);
            OfBlock(vectors[first..], stride, weights, Lanes(sum.Slice(first, Width)));
        }
    }

    private static Span<Vector512<double>> Lanes(Span<double> numbers) => MemoryMarshal.Cast<double, Vector512<double>>(numbers);

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static void OfBlock(ReadOnlySpan<double> vectors, int stride, ReadOnlySpan<double> weights, Span<Vector512<double>> sum)
    {
        Vector512<double> a = default, b = default, c = default, d = default;
        for (var k = 0; k < weights.Length; k++)
        {
            var block = MemoryMarshal.Cast<double, Vector512<double>>(vectors.Slice(k * stride, Width));
            var weight = Vector512.Create(weights[k]);
            a = Vector512.MultiplyAddEstimate(block[0], weight, a);
            b = Vector512.MultiplyAddEstimate(block[1], weight, b);
            c = Vector512.MultiplyAddEstimate(block[2], weight, c);
            d = Vector512.MultiplyAddEstimate(block[3], weight, d);
        }

        sum[0] = a;
        sum[1] = b;
        sum[2] = c;
        sum[3] = d;
    }
}
