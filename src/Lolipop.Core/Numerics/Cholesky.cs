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
            FillInverseColumn(j, column);
            diagonal[j] = TensorPrimitives.SumOfSquares<double>(column.AsSpan(j));
        }

        return diagonal;
    }

    /// <summary>(L·Lᵀ)⁻¹, packed: the products of the columns of L⁻¹.</summary>
    public double[] Inverse()
    {
        var (inverse, columns, ones) =
            (new double[_factor.Length], ArrayPool<double>.Shared.Rent(_size * _size), new double[_size]);
        columns.AsSpan(0, _size * _size).Clear();
        for (var j = 0; j < _size; j++)
        {
            FillInverseColumn(j, columns.AsSpan(j * _size, _size));
        }

        Array.Fill(ones, 1);
        Gram.Add(columns.AsSpan(0, _size * _size), ones, inverse);
        ArrayPool<double>.Shared.Return(columns);
        return inverse;
    }

    /// <summary>Column j of L⁻¹, from its diagonal down.</summary>
    private void FillInverseColumn(int j, Span<double> column)
    {
        column[j] = 1 / Row(j)[j];
        for (var i = j + 1; i < _size; i++)
        {
            column[i] = -TensorPrimitives.Dot<double>(Row(i)[j..i], column[j..i]) / Row(i)[i];
        }
    }

    private Span<double> Row(int i) => _factor.AsSpan(PackedLength(i), i + 1);
}
