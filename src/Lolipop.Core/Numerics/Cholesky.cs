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
        for (var i = 0; i < _size; i++)
        {
            var row = Row(i);
            TensorPrimitives.Multiply(gram.Slice(PackedLength(i), i + 1), scale, row);
            for (var j = 0; j < i; j++)
            {
                row[j] = (row[j] - TensorPrimitives.Dot<double>(row[..j], Row(j)[..j])) / Row(j)[j];
            }

            // G has no negative eigenvalue, so the pivot is at least the ridge; only rounding could make it less.
            row[i] = Math.Sqrt(Math.Max(0, row[i] - TensorPrimitives.SumOfSquares<double>(row[..i])) + ridge[i]);
        }
    }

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
        var (diagonal, column) = (new double[_size], new double[_size]);
        for (var j = 0; j < _size; j++)
        {
            column[j] = 1 / Row(j)[j];
            for (var i = j + 1; i < _size; i++)
            {
                column[i] = -TensorPrimitives.Dot<double>(Row(i)[j..i], column.AsSpan(j..i)) / Row(i)[i];
            }

            diagonal[j] = TensorPrimitives.SumOfSquares<double>(column.AsSpan(j));
        }

        return diagonal;
    }

    /// <summary>(L·Lᵀ)⁻¹, packed.</summary>
    public double[] Inverse()
    {
        var (inverse, column) = (new double[_factor.Length], new double[_size]);
        for (var i = 0; i < _size; i++)
        {
            Array.Clear(column);
            column[i] = 1;
            Solve(column);
            column.AsSpan(0, i + 1).CopyTo(inverse.AsSpan(PackedLength(i)));
        }

        return inverse;
    }

    private Span<double> Row(int i) => _factor.AsSpan(PackedLength(i), i + 1);
}
