using System.Runtime.InteropServices;
using Lolipop.Core.Numerics;

namespace Lolipop.Core.Oracles.Regression;

/// <summary>A design matrix that is mostly 0, row by row.</summary>
internal sealed class SparseRows(int columns)
{
    private readonly List<Entry> _entries = [];
    private readonly List<int> _starts = [0];

    public int Count => _starts.Count - 1;

    public ReadOnlySpan<Entry> this[int row] => CollectionsMarshal.AsSpan(_entries)[_starts[row].._starts[row + 1]];

    public static double Dot(ReadOnlySpan<Entry> row, ReadOnlySpan<double> weights)
    {
        var sum = 0.0;
        foreach (var (column, value) in row)
        {
            sum += value * weights[column];
        }

        return sum;
    }

    /// <summary>xᵀ·A·x, for a packed symmetric A.</summary>
    public static double Quadratic(ReadOnlySpan<Entry> row, ReadOnlySpan<float> matrix)
    {
        var sum = 0.0;
        for (var i = 0; i < row.Length; i++)
        {
            var (column, value) = row[i];
            var across = 0.0;
            foreach (var other in row[..i])
            {
                across += other.Value * matrix[Packed(column, other.Column)];
            }

            sum += value * ((2 * across) + (value * matrix[Packed(column, column)]));
        }

        return sum;
    }

    public void Add(ReadOnlySpan<Entry> row)
    {
        _entries.AddRange(row);
        _starts.Add(_entries.Count);
    }

    /// <summary>Σ weight·x·xᵀ, packed.</summary>
    public double[] Gram(ReadOnlySpan<double> weights)
    {
        var gram = new double[Cholesky.PackedLength(columns)];
        for (var index = 0; index < Count; index++)
        {
            Pace.MayPause(index);
            var row = this[index];
            for (var i = 0; i < row.Length; i++)
            {
                var (column, weighted) = (row[i].Column, weights[index] * row[i].Value);
                foreach (var other in row[..(i + 1)])
                {
                    gram[Packed(column, other.Column)] += weighted * other.Value;
                }
            }
        }

        return gram;
    }

    private static int Packed(int first, int second) =>
        first >= second ? ((first * (first + 1)) >> 1) + second : ((second * (second + 1)) >> 1) + first;
}
