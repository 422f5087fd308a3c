using Lolipop.Core.Numerics;
using MathNet.Numerics;
using MathNet.Numerics.LinearAlgebra;

namespace Lolipop.Core.Tests.Numerics;

public class NumericsTests
{
    [Fact]
    public void Cholesky_agrees_with_MathNet() => Seeded.Check(20, random =>
    {
        var size = 1 + random.Next(80);
        var rows = Matrix<double>.Build.Dense(1 + random.Next(30), size, (_, _) => random.NextDouble() - 0.5);
        var (gram, ridge) = (rows.TransposeThisAndMultiply(rows), Generate.Map(new double[size], _ => 0.1 + random.NextDouble()));
        var inverse = ((3 * gram) + Matrix<double>.Build.DenseOfDiagonalArray(ridge)).Inverse();

        var factor = new Cholesky(Pack(gram), 3, ridge);

        Assert.Equal(Pack(inverse), factor.Inverse(), (a, b) => Math.Abs(a - b) < 1e-9);
        Assert.Equal(inverse.Diagonal(), factor.InverseDiagonal(), (a, b) => Math.Abs(a - b) < 1e-9);
    });

    [Fact]
    public void A_weighted_Gram_matrix_and_a_combination_agree_with_MathNet() => Seeded.Check(40, random =>
    {
        var matrix = Matrix<double>.Build.Dense(1 + random.Next(80), 1 + random.Next(12), (_, _) => random.NextDouble() - 0.5);
        var ofRows = Generate.Map(new double[matrix.RowCount], _ => random.NextDouble());
        var ofColumns = Vector<double>.Build.Dense(matrix.ColumnCount, _ => random.NextDouble());
        var (gram, sum) = (new double[Cholesky.PackedLength(matrix.ColumnCount)], new double[matrix.RowCount]);

        Gram.Add(matrix.ToColumnMajorArray(), ofRows, gram);
        Combination.Of(matrix.ToColumnMajorArray(), matrix.RowCount, ofColumns.ToArray(), sum);

        var weighted = Matrix<double>.Build.DenseOfDiagonalArray(ofRows) * matrix;
        Assert.Equal(Pack(matrix.TransposeThisAndMultiply(weighted)), gram, (a, b) => Math.Abs(a - b) < 1e-9);
        Assert.Equal(matrix * ofColumns, sum, (a, b) => Math.Abs(a - b) < 1e-9);
    });

    [Theory]
    [InlineData(0.003)]
    [InlineData(1)]
    [InlineData(7.9)]
    [InlineData(8)]
    [InlineData(12345.6)]
    public void Log_gamma_agrees_with_MathNet(double x) => Assert.Equal(SpecialFunctions.GammaLn(x), Gamma.Log(x), 1e-9);

    private static double[] Pack(Matrix<double> matrix) =>
        [.. Enumerable.Range(0, matrix.RowCount).SelectMany(i => Enumerable.Range(0, i + 1).Select(j => matrix[i, j]))];
}
