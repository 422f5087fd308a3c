using Lolipop.Core.Numerics;
using Lolipop.Core.Oracles.Counting;
using Lolipop.Core.Oracles.Features;

namespace Lolipop.Core.Oracles.Logistic;

/// <summary>
/// One cell's regression data, with a row for each distinct context. Rows are stored in blocks that fit the cache, and each
/// block column by column, so that every pass over the data is a series of vector operations.
/// </summary>
internal sealed class Design
{
    /// <summary>With a power of two, all the columns of a row would compete for a few lines of the cache.</summary>
    public const int BlockRows = 7 * Combination.Width;

    /// <summary>A cell's oldest contexts are left out once its matrix has this many numbers.</summary>
    public const int MostNumbers = 8_000_000;

    private readonly double[] _numbers;
    private readonly int _width;

    /// <summary>Gathers a cell's rows.</summary>
    /// <param name="data">Has the contexts.</param>
    /// <param name="encoder">Makes the columns.</param>
    /// <param name="tally">Has the sightings.</param>
    /// <param name="classes">Says which label each pattern counts towards.</param>
    /// <param name="memory">Holds the rows until the next design uses it.</param>
    public Design(TrainingSet data, ContextEncoder encoder, Tally tally, ClassMap classes, DesignMemory memory)
    {
        (Columns, Labels) = (encoder.Columns, classes.Labels);
        _width = Columns + Labels.Length + 1;
        var sightings = tally.Sightings;
        var (contexts, rowOfContext, first) = (memory.ContextOfRow, memory.RowOfContext, sightings.Length);
        contexts.Clear();
        while (first > 0 && contexts.Count < MostNumbers / _width)
        {
            if (sightings[--first].Context is var context && rowOfContext[context] == 0)
            {
                contexts.Add(context);
                rowOfContext[context] = contexts.Count;
            }
        }

        Rows = contexts.Count;
        _numbers = memory.Zeros(Rows * _width);
        var encoded = new double[Columns];
        for (var row = 0; row < Rows; row++)
        {
            Pace.MayPause(row);
            encoder.Encode(data.ValuesOf(contexts[row]), encoded);
            var (at, stride) = (IndexOf(row, 0), RowsIn(row / BlockRows));
            for (var column = 0; column < encoded.Length; column++)
            {
                _numbers[at + (column * stride)] = encoded[column];
            }
        }

        foreach (var sighting in sightings[first..])
        {
            var row = rowOfContext[sighting.Context] - 1;
            _numbers[IndexOf(row, Columns + classes.LabelOfPattern[sighting.Pattern])]++;
            _numbers[IndexOf(row, _width - 1)]++;
        }

        contexts.ForEach(context => rowOfContext[context] = 0);
    }

    public int Rows { get; }

    public int Columns { get; }

    public int Blocks => (Rows + BlockRows - 1) / BlockRows;

    /// <summary>For each label, the classes that it could be.</summary>
    public int[][] Labels { get; }

    public int RowsIn(int block) => Math.Min(BlockRows, Rows - (block * BlockRows));

    public ReadOnlySpan<double> Column(int block, int column) =>
        _numbers.AsSpan(IndexOf(block * BlockRows, column), RowsIn(block));

    /// <summary>How often each row had a label.</summary>
    public ReadOnlySpan<double> Counts(int block, int label) => Column(block, Columns + label);

    /// <summary>How often each row was seen.</summary>
    public ReadOnlySpan<double> Totals(int block) => Column(block, _width - 1);

    /// <summary>Each of a block's rows times some weights.</summary>
    public void Multiply(int block, ReadOnlySpan<double> weights, Span<double> products) =>
        Combination.Of(_numbers.AsSpan(IndexOf(block * BlockRows, 0)), RowsIn(block), weights, products);

    /// <summary>Adds a block's Σ weight·x·xᵀ, over the leading <paramref name="columns"/>, to a packed matrix.</summary>
    public void AddToGram(int block, ReadOnlySpan<double> weights, int columns, Span<double> gram)
    {
        Pace.MayPause();
        Gram.Add(_numbers.AsSpan(IndexOf(block * BlockRows, 0), columns * weights.Length), weights, gram);
    }

    private int IndexOf(int row, int column) =>
        (row / BlockRows * BlockRows * _width) + (column * RowsIn(row / BlockRows)) + (row % BlockRows);
}
