using Lolipop.Core.Numerics;
using Lolipop.Core.Oracles.Counting;
using Lolipop.Core.Oracles.Features;
using Lolipop.Core.Planning;

namespace Lolipop.Core.Oracles.Logistic;

/// <summary>
/// One cell's regression while it is being fitted. Its matrix is gathered anew for each round, to bound memory.
/// </summary>
internal sealed class CellFit
{
    private readonly TrainingSet _data;
    private readonly ContextEncoder _encoder;
    private readonly PooledCell _cell;
    private readonly ClassMap _classes;
    private readonly int[] _classOfResult;
    private readonly double[] _offsets;
    private readonly double[] _weights;
    private double[]? _gram;

    /// <summary>Starts from an <paramref name="earlier"/> fit, in which each column was at its source, or at -1 wasn't.</summary>
    public CellFit(TrainingSet data, ContextEncoder encoder, PooledCell cell, LogisticCell? earlier, int[] sources)
    {
        (_data, _encoder, _cell, _classes) = (data, encoder, cell, new ClassMap(cell.Tally));
        _classOfResult = [.. cell.Results.Select(_ => LogisticCell.Borrowed)];
        foreach (var (own, place) in cell.Places.Index())
        {
            _classOfResult[place] = _classes.ClassOfResult[own];
        }

        // With all weights 0, the action behaves like a typical one of its state.
        _offsets = CentredLogs(_classes.Sum(k => cell.StateProbabilities[cell.Places[k]]));
        var resumes = earlier is not null && earlier.OwnResults().SequenceEqual(cell.Tally.Results.Zip(_classes.ClassOfResult));
        _weights = new double[_classes.Count * encoder.Columns];
        for (var i = 0; i < _weights.Length && resumes; i++)
        {
            var (k, column) = Math.DivRem(i, encoder.Columns);
            _weights[i] = sources[column] < 0
                ? 0
                : earlier!.Weights[(k * earlier.Weights.Length / _classes.Count) + sources[column]];
        }

        var overall = CentredLogs(_classes.Sum(k => cell.Probabilities[cell.Places[k]]));
        for (var k = 0; k < _classes.Count; k++)
        {
            _weights[k * encoder.Columns] += (resumes ? 0 : overall[k]) - _offsets[k];
        }
    }

    /// <summary>Fits the weights under a prior.</summary>
    public void Improve(double[] precisions, DesignMemory memory, CancellationToken cancellation) =>
        Regress(precisions, memory, cancellation);

    /// <summary>The same, and adds what the weights say about that prior to two running sums.</summary>
    public void Improve(
        double[] precisions, DesignMemory memory, double[] squares, double[] determined, CancellationToken cancellation)
    {
        if (Regress(precisions, memory, cancellation)?.Determined() is { } own)
        {
            for (var i = 0; i < _weights.Length; i++)
            {
                squares[i % own.Length] += _weights[i] * _weights[i];
                determined[i % own.Length] += own[i % own.Length] / _classes.Count;
            }
        }
    }

    public LogisticCell Finish(double[] precisions)
    {
        double[] weights = [.. _weights];
        for (var k = 0; k < _classes.Count; k++)
        {
            weights[k * _encoder.Columns] += _offsets[k];
        }

        // A borrowed result keeps its probability in every context. The classes share the rest.
        var ofClass = _classes.Sum(k => _cell.Probabilities[_cell.Places[k]]);
        var own = ofClass.Sum();
        double[] shares =
            [.. _cell.Probabilities.Zip(_classOfResult, (p, k) => k == LogisticCell.Borrowed ? p : own * p / ofClass[k])];

        // A prior precision is worth four times as many observations, whose variance is at most 1/4. The constant has no prior,
        // so evidence comes from data alone and never exceeds the count.
        double[] ridge = [0, .. precisions[1.._encoder.MainColumns].Select(precision => 4 * precision)];
        var (tally, total) = (_cell.Tally, _cell.Tally.Counts.Sum());
        return new LogisticCell(
            tally.Cell,
            _cell.Results,
            _classOfResult,
            shares,
            weights,
            new Cholesky(_gram, 1, ridge).Inverse(),
            new Evidence(tally.Evidence.Rewards / total, tally.Evidence.Transitions / total),
            tally.Counts);
    }

    private static double[] CentredLogs(double[] probabilities)
    {
        var logs = Array.ConvertAll(probabilities, probability => Math.Log(Math.Max(probability, 1e-9)));
        var mean = logs.Average();
        return Array.ConvertAll(logs, log => log - mean);
    }

    /// <summary>Null for a cell with one class, which has nothing to fit.</summary>
    private SoftmaxRegression? Regress(double[] precisions, DesignMemory memory, CancellationToken cancellation)
    {
        if (_classes.Count == 1 && _gram is not null)
        {
            return null;
        }

        var design = new Design(_data, _encoder, _cell.Tally, _classes, memory);
        _gram ??= MainGram(design);
        var regression = _classes.Count > 1 ? new SoftmaxRegression(design, _offsets, precisions) : null;
        regression?.Fit(_weights, cancellation);
        return regression;
    }

    private double[] MainGram(Design design)
    {
        var gram = new double[Cholesky.PackedLength(_encoder.MainColumns)];
        for (var block = 0; block < design.Blocks; block++)
        {
            design.AddToGram(block, design.Totals(block), _encoder.MainColumns, gram);
        }

        return gram;
    }
}
