using System.Buffers;
using System.Numerics.Tensors;
using Lolipop.Core.Numerics;
using Lolipop.Core.Oracles.Counting;
using Lolipop.Core.Oracles.Features;
using Lolipop.Core.Planning;
using Lolipop.Core.Problems;
using Lolipop.Core.Serialization;

namespace Lolipop.Core.Oracles.Logistic;

/// <summary>Adjusts a cell's class scores in place, and returns the factor by which that scales their evidence.</summary>
internal delegate double ScoreCorrection(Cell cell, ReadOnlySpan<double> columns, Span<double> classScores);

/// <summary>A softmax over each cell's results. Its evidence in a context is one over that context's leverage.</summary>
internal sealed class LogisticModel(Problem problem, ContextEncoder encoder, WeightPrior prior, LogisticCell[] cells) : IModel
{
    private const byte Format = 1;

    private readonly LogisticCell[][] _layers = Cell.ByLayer(cells, cell => cell.Cell, problem);
    private readonly int _width = cells.Select(cell => cell.Results.Length).DefaultIfEmpty().Max();

    public string Description => encoder.HasProducts ? "logistic with interactions" : "logistic";

    public WeightPrior Prior => prior;

    public ContextEncoder Encoder => encoder;

    public IReadOnlyList<LogisticCell> Cells => cells;

    public static LogisticModel Read(BinaryReader reader, Problem problem)
    {
        reader.ExpectVersion(Format, "logistic model");
        var encoder = ContextEncoder.Read(reader);
        return new LogisticModel(problem, encoder, WeightPrior.Read(reader), reader.ReadList(() =>
        {
            var cell = new LogisticCell(
                Cell.Read(reader, problem),
                reader.ReadList(() => Result.Read(reader, problem)),
                reader.ReadNumbers<int>(),
                reader.ReadNumbers<double>(),
                reader.ReadNumbers<double>(),
                reader.ReadNumbers<double>(),
                new Evidence(reader.ReadDouble(), reader.ReadDouble()));
            var (classes, extra) = Math.DivRem(cell.Weights.Length, encoder.Columns);
            BinaryFormat.Require(
                extra == 0 && classes <= cell.Results.Length && cell.Classes.Length == cell.Results.Length
                && cell.Shares.Length == cell.Results.Length && cell.Classes.All(k => k >= LogisticCell.Borrowed && k < classes)
                && cell.InverseGram.Length == Cholesky.PackedLength(encoder.MainColumns));
            return cell;
        }));
    }

    public void Save(BinaryWriter writer)
    {
        writer.Write(Format);
        encoder.Write(writer);
        prior.Write(writer);
        writer.WriteList(cells, cell =>
        {
            cell.Cell.Write(writer);
            writer.WriteList(cell.Results, result => result.Write(writer));
            writer.WriteNumbers<int>(cell.Classes);
            writer.WriteNumbers<double>(cell.Shares);
            writer.WriteNumbers<double>(cell.Weights);
            writer.WriteNumbers<double>(cell.InverseGram);
            writer.Write(cell.SeenShare.Rewards);
            writer.Write(cell.SeenShare.Transitions);
        });
    }

    /// <summary>A cell's regression, if it has one and its columns are like those of <paramref name="other"/>.</summary>
    public LogisticCell? Find(Cell cell, ContextEncoder other) =>
        encoder.IsLike(other) ? Array.Find(_layers[cell.Layer], candidate => candidate.Cell == cell) : null;

    public void Predict(Context context, int layer, Forecast forecast) => Predict(context, layer, forecast, correct: null);

    public void Predict(Context context, int layer, Forecast forecast, ScoreCorrection? correct)
    {
        var pairs = Cholesky.PackedLength(encoder.MainColumns);
        var numbers = ArrayPool<double>.Shared.Rent(encoder.Columns + pairs + _width);
        var outcomes = ArrayPool<Outcome>.Shared.Rent(_width);
        var columns = numbers.AsSpan(0, encoder.Columns);
        var outer = numbers.AsSpan(encoder.Columns, pairs);
        encoder.Encode(context.Values, columns);
        PackOuterProduct(columns[..encoder.MainColumns], outer);
        foreach (var cell in _layers[layer])
        {
            var classes = numbers.AsSpan(encoder.Columns + pairs, cell.Weights.Length / columns.Length);
            for (var k = 0; k < classes.Length; k++)
            {
                classes[k] = TensorPrimitives.Dot<double>(cell.Weights.AsSpan(k * columns.Length, columns.Length), columns);
            }

            var worth = correct?.Invoke(cell.Cell, columns, classes) ?? 1;
            Softmax.InPlace(classes);
            for (var i = 0; i < cell.Results.Length; i++)
            {
                var ofClass = cell.Classes[i] == LogisticCell.Borrowed ? 1 : classes[cell.Classes[i]];
                outcomes[i] = cell.Results[i].With(cell.Shares[i] * ofClass);
            }

            var count = worth / Math.Max(1e-12, TensorPrimitives.Dot<double>(cell.InverseGram, outer));
            var evidence = new Evidence(count * cell.SeenShare.Rewards, count * cell.SeenShare.Transitions);
            forecast.Set(cell.Cell.State, cell.Cell.Action, outcomes.AsSpan(0, cell.Results.Length), evidence);
        }

        ArrayPool<double>.Shared.Return(numbers);
        ArrayPool<Outcome>.Shared.Return(outcomes);
    }

    // With the off-diagonal terms doubled, xᵀ·A·x is one dot product with a packed symmetric A.
    private static void PackOuterProduct(ReadOnlySpan<double> x, Span<double> packed)
    {
        for (var i = 0; i < x.Length; i++)
        {
            var row = packed.Slice(Cholesky.PackedLength(i), i + 1);
            TensorPrimitives.Multiply(x[..i], 2 * x[i], row);
            row[i] = x[i] * x[i];
        }
    }
}

/// <summary>One cell's regression.</summary>
/// <param name="Cell">Which cell.</param>
/// <param name="Results">What can follow, ascending.</param>
/// <param name="Classes">Each result's class, or <see cref="Borrowed"/>.</param>
/// <param name="Shares">Each result's probability, given its class.</param>
/// <param name="Weights">The weights, class by class.</param>
/// <param name="InverseGram">(XᵀX + prior)⁻¹ over the main columns, packed.</param>
/// <param name="SeenShare">The shares of the observations that showed a reward and a next state.</param>
internal sealed record LogisticCell(
    Cell Cell, Result[] Results, int[] Classes, double[] Shares, double[] Weights, double[] InverseGram, Evidence SeenShare)
{
    /// <summary>The class of a result that only the state's other actions have had.</summary>
    public const int Borrowed = -1;

    public IEnumerable<(Result Result, int Class)> OwnResults() => Results.Zip(Classes).Where(entry => entry.Second != Borrowed);
}
