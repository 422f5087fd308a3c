using Lolipop.Core.Numerics;
using Lolipop.Core.Planning;
using Lolipop.Core.Serialization;

namespace Lolipop.Core.Oracles.Regression;

/// <summary>A fitted <see cref="LinearFit"/>.</summary>
/// <param name="Weights">One for each column, or the constant alone.</param>
/// <param name="Covariance">Their posterior covariance, packed.</param>
/// <param name="Noise">An observation's variance is this, plus <paramref name="RelativeNoise"/> times its squared mean.</param>
/// <param name="RelativeNoise">The part of the noise that grows with the mean, as it does for money.</param>
internal sealed record LinearModel(double[] Weights, float[] Covariance, double Noise, double RelativeNoise)
{
    public static LinearModel Read(BinaryReader reader, int columns)
    {
        var model = new LinearModel(
            reader.ReadNumbers<double>(), reader.ReadNumbers<float>(), reader.ReadDouble(), reader.ReadDouble());
        BinaryFormat.Require(model.Weights.Length == 1 || model.Weights.Length == columns);
        BinaryFormat.Require(model.Covariance.Length == Cholesky.PackedLength(model.Weights.Length));
        return model;
    }

    public void Write(BinaryWriter writer)
    {
        writer.WriteNumbers<double>(Weights);
        writer.WriteNumbers<float>(Covariance);
        writer.Write(Noise);
        writer.Write(RelativeNoise);
    }

    /// <summary>The prediction for a row that begins with the constant. Its error is 0 unless asked for.</summary>
    public Amount Predict(ReadOnlySpan<Entry> row, bool withError)
    {
        row = Weights.Length == 1 ? row[..1] : row;
        var mean = SparseRows.Dot(row, Weights);
        var error = withError ? Math.Max(0, SparseRows.Quadratic(row, Covariance)) : 0;
        return new Amount(mean, Noise + (RelativeNoise * mean * mean), error);
    }
}
