using System.Numerics.Tensors;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using System.Runtime.Intrinsics;

namespace Lolipop.Core.Numerics;

/// <summary>Σ weight·x·xᵀ over the rows of a matrix that is stored column by column.</summary>
internal static class Gram
{
    /// <summary>This many columns are multiplied by two others at once, so that each number is loaded less often.</summary>
    private const int Tile = 4;

    /// <summary>Adds the sum to a packed symmetric matrix. The columns are as long as <paramref name="weights"/>.</summary>
    public static void Add(ReadOnlySpan<double> columns, ReadOnlySpan<double> weights, Span<double> gram)
    {
        var (rows, count) = (weights.Length, columns.Length / weights.Length);
        Span<double> weighted = stackalloc double[Tile * rows];
        Span<double> sums = stackalloc double[2 * Tile];
        for (var first = 0; first < count; first += Tile)
        {
            var end = Math.Min(first + Tile, count);
            for (var i = first; i < end; i++)
            {
                TensorPrimitives.Multiply(columns.Slice(i * rows, rows), weights, weighted.Slice((i - first) * rows, rows));
            }

            for (var j = 0; j < end; j += 2)
            {
                Dots(weighted, columns.Slice(j * rows, rows), columns.Slice(Math.Min(j + 1, end - 1) * rows, rows), sums);
                for (var i = Math.Max(first, j); i < end; i++)
                {
                    var row = gram[Cholesky.PackedLength(i)..];
                    row[j] += sums[i - first];
                    if (j < i)
                    {
                        row[j + 1] += sums[Tile + i - first];
                    }
                }
            }
        }
    }

    /// <summary>The dot products of each of a tile's columns with one column, and then with another.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static void Dots(ReadOnlySpan<double> tile, ReadOnlySpan<double> one, ReadOnlySpan<double> other, Span<double> sums)
    {
        var xs = Lanes(one);
        var ys = Lanes(other)[..xs.Length];
        var a = Lanes(tile)[..xs.Length];
        var b = Lanes(tile[one.Length..])[..xs.Length];
        var c = Lanes(tile[(2 * one.Length)..])[..xs.Length];
        var d = Lanes(tile[(3 * one.Length)..])[..xs.Length];
        Vector512<double> ax = default, bx = default, cx = default, dx = default;
        Vector512<double> ay = default, by = default, cy = default, dy = default;
        for (var i = 0; i < xs.Length; i++)
        {
            var (x, y) = (xs[i], ys[i]);
            Accumulate(a[i], x, y, ref ax, ref ay);
            Accumulate(b[i], x, y, ref bx, ref by);
            Accumulate(c[i], x, y, ref cx, ref cy);
            Accumulate(d[i], x, y, ref dx, ref dy);
        }

        sums[0] = Vector512.Sum(ax);
        sums[1] = Vector512.Sum(bx);
        sums[2] = Vector512.Sum(cx);
        sums[3] = Vector512.Sum(dx);
        sums[4] = Vector512.Sum(ay);
        sums[5] = Vector512.Sum(by);
        sums[6] = Vector512.Sum(cy);
        sums[7] = Vector512.Sum(dy);
        for (var row = xs.Length * Vector512<double>.Count; row < one.Length; row++)
        {
            for (var i = 0; i < Tile; i++)
            {
                sums[i] += tile[(i * one.Length) + row] * one[row];
                sums[Tile + i] += tile[(i * one.Length) + row] * other[row];
            }
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static void Accumulate(
        Vector512<double> by, Vector512<double> x, Vector512<double> y, ref Vector512<double> sumX, ref Vector512<double> sumY)
    {
        sumX = Vector512.MultiplyAddEstimate(by, x, sumX);
        sumY = Vector512.MultiplyAddEstimate(by, y, sumY);
    }

    private static ReadOnlySpan<Vector512<double>> Lanes(ReadOnlySpan<double> numbers) =>
        MemoryMarshal.Cast<double, Vector512<double>>(numbers);
}
