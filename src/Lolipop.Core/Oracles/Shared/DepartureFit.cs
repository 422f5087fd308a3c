using System.Numerics.Tensors;
using Lolipop.Core.Numerics;
using Lolipop.Core.Oracles.Counting;
using Lolipop.Core.Oracles.Features;
using Lolipop.Core.Oracles.Regression;

namespace Lolipop.Core.Oracles.Shared;

/// <summary>Sets each cell's observations beside the trend, and then each of its rows of contexts beside the cell.</summary>
internal static class DepartureFit
{
    /// <summary>With more rows than this, none has enough observations to show a departure.</summary>
    private const int MostRows = 64;

    private const double MostLeverage = 0.9;

    public static Departures Fit(TrainingSet data, Tally[] tallies, Outlook outlook, CancellationToken cancellation)
    {
        var partition = ContextPartition.Fit(data) is { Rows: > 1 and <= MostRows } few ? few : null;
        var contexts = new Entry[]?[]?[data.Contexts.Count];
        var cells = Array.ConvertAll(tallies, tally =>
        {
            cancellation.ThrowIfCancellationRequested();
            return Compare(data, tally, outlook, partition, contexts);
        });
        cells = Array.FindAll(cells, cell => cell.Overall.Count > 0);
        var ofCells = Dispersion.Estimate(cells.Select(cell => cell.Overall));
        var overall = Array.ConvertAll(cells, cell => ofCells.Of(cell.Overall));
        foreach (var (cell, departure) in cells.Zip(overall))
        {
            var behind = cell.Overall.Count + Dispersion.InSeries(departure.Worth, cell.Overall.Evidence);
            foreach (var row in cell.Rows.Values)
            {
                row.Correct(departure.Factors);
                row.Leverage = Math.Min(MostLeverage, row.Count / behind);
                row.Evidence = behind - row.Count;
            }
        }

        var ofRows = Dispersion.Estimate(cells.Where(cell => cell.Rows.Count > 1).SelectMany(cell => cell.Rows.Values));
        return new Departures(ofCells, ofRows, partition, [.. cells.Zip(overall, (cell, departure) =>
            new CellDeparture(cell.Cell, departure, [.. cell.Rows.Keys], [.. cell.Rows.Values.Select(ofRows.Of)]))]);
    }

    private static Comparison Compare(
        TrainingSet data, Tally tally, Outlook outlook, ContextPartition? partition, Entry[]?[]?[] contexts)
    {
        var (terms, state) = (outlook.Trend.Terms, tally.Cell.State);
        var (results, possible) = (outlook.ResultsIn(state), outlook.Trend.Events.PossibleIn(state));
        var fitting = tally.Seen.Select(seen => Fitting(seen, results)).ToArray();
        Span<Entry> buffer = stackalloc Entry[terms.Columns];
        Span<double> chances = stackalloc double[outlook.Width];
        Span<double> meanRow = stackalloc double[terms.Columns];
        var rows = new SortedList<ulong, Residuals>();
        foreach (var (context, counts) in tally.ByContext())
        {
            Pace.MayPause(context);
            var key = partition?.KeyOf(data.ValuesOf(context)) ?? 0;
            var residuals = rows.GetValueOrDefault(key) ?? (rows[key] = new Residuals(results.Length));
            var row = terms.Encode(tally.Cell, (contexts[context] ??= terms.Prepare(data.ValuesOf(context)))!, buffer);
            var predicted = outlook.Chances(state, possible, row, chances);
            for (var pattern = 0; pattern < counts.Length; pattern++)
            {
                residuals.Add(predicted, fitting[pattern], tally.Patterns[pattern], counts[pattern]);
            }

            var share = TensorPrimitives.Sum<double>(counts) / tally.Sightings.Length;
            foreach (var (column, value) in row)
            {
                meanRow[column] += share * value;
            }
        }

        var overall = new Residuals(results.Length);
        foreach (var row in rows.Values)
        {
            overall.Add(row);
        }

        var evidence = outlook.Trend.EvidenceAt(Sparse(meanRow, buffer));
        overall.Leverage = Math.Min(MostLeverage, Trend.Worth(overall.Count, outlook.Trend.MostWorth) / evidence);
        overall.Evidence = evidence * (1 - overall.Leverage);
        return new Comparison(tally.Cell, overall, partition is null ? [] : rows);
    }

    private static int[] Fitting(Result seen, Result?[] results) =>
        [.. Enumerable.Range(0, results.Length).Where(k => results[k] is { } result && seen.CouldBe(result))];

    private static Span<Entry> Sparse(ReadOnlySpan<double> dense, Span<Entry> buffer)
    {
        var count = 0;
        for (var column = 0; column < dense.Length; column++)
        {
            if (dense[column] != 0)
            {
                buffer[count++] = new Entry(column, (float)dense[column]);
            }
        }

        return buffer[..count];
    }

    private sealed record Comparison(Cell Cell, Residuals Overall, SortedList<ulong, Residuals> Rows);
}
