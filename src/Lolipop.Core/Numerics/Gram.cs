using System.Numerics.Tensors;
using System.Runtime.InteropServices;
using System.Runtime.Intrinsics;

namespace Lolipop.Core.Numerics;

/// <summary>Σ weight·x·xᵀ over the rows of a matrix that is stored column by column.</summary>
internal static class Gram
{
    /// <summary>Products are taken for this many columns at once, so that each number is loaded a quarter as often.</summary>
    private const int Tile = 4;

    /// <summary>Adds the sum to a packed symmetric matrix. The columns are as long as <paramref name="weights"/>.</summary>
    public static void Add(ReadOnlySpan<double> columns, ReadOnlySpan<double> weights, Span<double> gram)
    {
        var (rows, count) = (weights.Length, columns.Length / weights.Length);
        Span<double> weighted = stackalloc double[Tile * rows];
        Span<double> sums = stackalloc double[Tile];
        for (var first = 0; first < count; first += Tile)
        {
            var height = Math.Min(Tile, count - first);
            for (var i = 0; i < height; i++)
            {
                TensorPrimitives.Multiply(columns.Slice((first + i) * rows, rows), weights, weighted.Slice(i * rows, rows));
            }

            for (var j = 0; j < first + height; j++)
            {
                Dots(weighted, columns.Slice(j * rows, rows), sums);
                for (var i = Math.Max(0, j - first); i < height; i++)
                {
                    gram[Cholesky.PackedLength(first + i) + j] += sums[i];
                }
            }
        }
    }

    /// <summary>The dot products of a column with each of a tile's.</summary>
    private static void Dots(ReadOnlySpan<double> tile, ReadOnlySpan<double> column, Span<double> sums)
    {
        var vectors = MemoryMarshal.Cast<double, Vector512<double>>(column);
        var a = MemoryMarshal.Cast<double, Vector512<double>>(tile)[..vectors.Length];
        var b = MemoryMarshal.Cast<double, Vector512<double>>(tile[column.Length..])[..vectors.Length];
        var c = MemoryMarshal.Cast<double, Vector512<double>>(tile[(2 * column.Length)..])[..vectors.Length];
        var d = MemoryMarshal.Cast<double, Vector512<double>>(tile[(3 * column.Length)..])[..vectors.Length];
        Vector512<double> sumA = default, sumB = default, sumC = default, sumD = default;
        for (var i = 0; i < vectors.Length; i++)
        {
            var x = vectors[i];
            sumA = Vector512.MultiplyAddEstimate(a[i], x, sumA);
            sumB = Vector512.MultiplyAddEstimate(b[i], x, sumB);
            sumC = Vector512.MultiplyAddEstimate(c[i], x, sumC);
            sumD = Vector512.MultiplyAddEstimate(d[i], x, sumD);
        }

        sums[0] = Vector512.Sum(sumA);
        sums[1] = Vector512.Sum(sumB);
        sums[2] = Vector512.Sum(sumC);
        sums[3] = Vector512.Sum(sumD);
        for (var row = vectors.Length * Vector512<double>.Count; row < column.Length; row++)
        {
            for (var i = 0; i < Tile; i++)
            {
                sums[i] += tile[(i * column.Length) + row] * column[row];
            }
        }
    }
}
