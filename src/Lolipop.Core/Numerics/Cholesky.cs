using System.Buffers;
using System.Numerics.Tensors;

namespace Lolipop.Core.Numerics;

/// <summary>The factor L of scale·G + diag(ridge) = L·Lᵀ. Symmetric and triangular matrices are packed row by row.</summary>
internal sealed class Cholesky
{
    private readonly double[] _factor;
    private readonly int _size;

    /// <summary>Factors the leading block of <paramref name="gram"/> that is as large as <paramref name="ridge"/>.</summary>
    public Cholesky(ReadOnlySpan<double> gram, double scale, ReadOnlySpan<double> ridge)
    {
        _size = ridge.Length;
        _factor = new double[PackedLength(_size)];
        var columns = RentSquare();
        var known = new double[Stride];
        for (var j = 0; j < _size; j++)
        {
            // What the earlier columns explain of this one, from the diagonal down.
            Combination.Of(columns.AsSpan(j), Stride, Row(j)[..j], known.AsSpan(0, Math.Max(Combination.Width, _size - j)));

            // G has no negative eigenvalue, so the pivot is at least the ridge; only rounding could make it less.
            var pivot = Math.Sqrt(Math.Max(0, (scale * gram[PackedLength(j) + j]) - known[0]) + ridge[j]);
            var reciprocal = 1 / pivot;
            Row(j)[j] = pivot;
            for (var i = j + 1; i < _size; i++)
            {
                var at = PackedLength(i) + j;
                _factor[at] = ((scale * gram[at]) - known[i - j]) * reciprocal;
                columns[(j * Stride) + i] = _factor[at];
            }
        }

        ArrayPool<double>.Shared.Return(columns);
    }

    /// <summary>The lines of a square scratch matrix end in zeros, so that a whole block can be read from anywhere.</summary>
    private int Stride => _size + Combination.Width;

    public static int PackedLength(int size) => size * (size + 1) / 2;

    /// <summary>Replaces a vector v with (L·Lᵀ)⁻¹·v.</summary>
    public void Solve(Span<double> vector)
    {
        for (var i = 0; i < _size; i++)
        {
            vector[i] = (vector[i] - TensorPrimitives.Dot<double>(Row(i)[..i], vector[..i])) / Row(i)[i];
        }

        for (var i = _size - 1; i >= 0; i--)
        {
            vector[i] /= Row(i)[i];
            TensorPrimitives.MultiplyAdd(Row(i)[..i], -vector[i], vector[..i], vector[..i]);
        }
    }

    /// <summary>The diagonal of (L·Lᵀ)⁻¹.</summary>
    public double[] InverseDiagonal()
    {
        var rows = RentInverseFactor();
        var diagonal = new double[_size];
        for (var i = 0; i < _size; i++)
        {
            var row = rows.AsSpan(i * Stride, _size);
            TensorPrimitives.MultiplyAdd(row, row, diagonal, diagonal);
        }

        ArrayPool<double>.Shared.Return(rows);
        return diagonal;
    }

    /// <summary>(L·Lᵀ)⁻¹, packed.</summary>
    public double[] Inverse()
    {
        var rows = RentInverseFactor();
        var (inverse, column, products) = (new double[_factor.Length], new double[_size], new double[Stride]);
        for (var i = 0; i < _size; i++)
        {
            for (var k = i; k < _size; k++)
            {
                column[k] = rows[(k * Stride) + i];
            }

            var length = Math.Max(Combination.Width, i + 1);
            Combination.Of(rows.AsSpan(i * Stride), Stride, column.AsSpan(i), products.AsSpan(0, length));
            products.AsSpan(0, i + 1).CopyTo(inverse.AsSpan(PackedLength(i)));
        }

        ArrayPool<double>.Shared.Return(rows);
        return inverse;
    }

    /// <summary>L⁻¹, row by row.</summary>
    private double[] RentInverseFactor()
    {
        var rows = RentSquare();
        for (var i = 0; i < _size; i++)
        {
            var row = rows.AsSpan(i * Stride, Stride);
            for (var first = 0; first < i; first += Combination.Width)
            {
                // The rows above a block are 0 in it.
                Combination.Of(rows.AsSpan(first * (Stride + 1)), Stride, Row(i)[first..i], row.Slice(first, Combination.Width));
            }

            row[i] = -1;
            TensorPrimitives.Multiply(row[..(i + 1)], -1 / Row(i)[i], row);
        }

        return rows;
    }

    private double[] RentSquare()
    {
        var square = ArrayPool<double>.Shared.Rent(_size * Stride);
        square.AsSpan(0, _size * Stride).Clear();
        return square;
    }

    private Span<double> Row(int i) => _factor.AsSpan(PackedLength(i), i + 1);
}
