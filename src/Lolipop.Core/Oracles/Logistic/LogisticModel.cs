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
internal sealed class LogisticModel(Problem problem, ContextEncoder encoder, WeightPrior prior, LogisticCell[] cells, FitAge age)
    : IModel
{
    private const byte Format = 2;

    private readonly CellTable<LogisticCell> _table = new(problem, cells, cell => cell.Cell);
    private readonly int _width = cells.Select(cell => cell.Results.Length).DefaultIfEmpty().Max();

    public string Description => encoder.Richness switch
    {
        Richness.Plain => "logistic",
        Richness.Products => "logistic with interactions",
        Richness.Curves => "logistic with curves",
        _ => "logistic with curves and interactions",
    };

    /// <summary>The age of the encoder and the prior.</summary>
    public FitAge Age => age;

    public WeightPrior Prior => prior;

    public ContextEncoder Encoder => encoder;

    public IReadOnlyList<LogisticCell> Cells => cells;

    public static LogisticModel Read(BinaryReader reader, Problem problem)
    {
        var format = reader.ReadVersion(Format, "logistic model");
        var encoder = ContextEncoder.Read(reader, format);
        var age = format == 1 ? default : FitAge.Read(reader);
        var prior = WeightPrior.Read(reader);
        var cells = reader.ReadList(() =>
        {
            var cell = new LogisticCell(
                Cell.Read(reader, problem),
                reader.ReadList(() => Result.Read(reader, problem)),
                reader.ReadNumbers<int>(),
                reader.ReadNumbers<double>(),
                reader.ReadNumbers<double>(),
                reader.ReadNumbers<double>(),
                new Evidence(reader.ReadDouble(), reader.ReadDouble()),
                format == 1 ? [] : reader.ReadNumbers<double>());
            var (classes, extra) = Math.DivRem(cell.Weights.Length, encoder.Columns);
            BinaryFormat.Require(
                extra == 0 && classes <= cell.Results.Length && cell.Classes.Length == cell.Results.Length
                && cell.Shares.Length == cell.Results.Length && cell.Classes.All(k => k >= LogisticCell.Borrowed && k < classes)
                && cell.InverseGram.Length == Cholesky.PackedLength(encoder.MainColumns));
            return cell;
        });
        return new LogisticModel(problem, encoder, prior, cells, age);
    }

    public void Save(BinaryWriter writer)
    {
        writer.Write(Format);
        encoder.Write(writer);
        age.Write(writer);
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
            writer.WriteNumbers<double>(cell.Counts);
        });
    }

    /// <summary>A cell's regression, if it has one.</summary>
    public LogisticCell? Find(Cell cell) => cell.State < problem.States.Count && cell.Action < problem.Actions.Count
        ? _table[cell.Layer, problem.Declared.Pair(cell.State, cell.Action)]
        : null;

    public void Predict(Context context, int layer, Forecast forecast) => Predict(context, layer, forecast, correct: null);

    public void Predict(Context context, int layer, Forecast forecast, ScoreCorrection? correct)
    {
        var main = forecast.NeedsEvidence ? encoder.MainColumns : 0;
        var pairs = Cholesky.PackedLength(main);
        var numbers = ArrayPool<double>.Shared.Rent(encoder.Columns + pairs + _width);
        var outcomes = ArrayPool<Outcome>.Shared.Rent(_width);
        var columns = numbers.AsSpan(0, encoder.Columns);
        var outer = numbers.AsSpan(encoder.Columns, pairs);
        encoder.Encode(context.Values, columns);
        PackOuterProduct(columns[..main], outer);
        foreach (var pair in forecast.Asked)
        {
            if (_table[layer, pair] is not { } cell)
            {
                continue;
            }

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

            var count = main == 0 ? 1 : worth / Math.Max(1e-12, TensorPrimitives.Dot<double>(cell.InverseGram, outer));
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
/// <param name="Counts">The counts of its own results that it was fitted to.</param>
internal sealed record LogisticCell(
    Cell Cell, Result[] Results, int[] Classes, double[] Shares, double[] Weights, double[] InverseGram, Evidence SeenShare,
    double[] Counts)
{
    /// <summary>The class of a result that only the state's other actions have had.</summary>
    public const int Borrowed = -1;

    private const double Drift = 0.07;

    /// <summary>
    /// Whether a cell's data is still much the same: no result has become much more or less common, however rare it is.
    /// </summary>
    public bool Suits(Tally tally) =>
        Counts.Length == tally.Counts.Length
            && Counts.Zip(tally.Counts).All(count => Math.Abs(count.Second - count.First) < Drift * count.First);

    public IEnumerable<(Result Result, int Class)> OwnResults() => Results.Zip(Classes).Where(entry => entry.Second != Borrowed);
}
