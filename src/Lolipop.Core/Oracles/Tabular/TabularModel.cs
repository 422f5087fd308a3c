using Lolipop.Core.Oracles.Counting;
using Lolipop.Core.Oracles.Features;
using Lolipop.Core.Planning;
using Lolipop.Core.Problems;
using Lolipop.Core.Serialization;

namespace Lolipop.Core.Oracles.Tabular;

/// <summary>A table of probabilities for each cell and row of contexts. The rows' keys ascend.</summary>
internal sealed class TabularModel(Problem problem, ContextPartition partition, ulong[] rowKeys, TabularCell[] cells) : IModel
{
    private const byte Format = 2;

    private readonly CellTable<TabularCell> _table = new(problem, cells, cell => cell.Cell);
    private readonly int _width = cells.Select(cell => cell.Results.Length).DefaultIfEmpty().Max();

    public string Description => "tabular";

    public static TabularModel Read(BinaryReader reader, Problem problem)
    {
        var format = reader.ReadVersion(Format, "tabular model");
        return new TabularModel(problem, ContextPartition.Read(reader, format), reader.ReadNumbers<ulong>(), reader.ReadList(() =>
        {
            var (cell, results) = (Cell.Read(reader, problem), reader.ReadList(() => Result.Read(reader, problem)));
            var (fallback, indices, rows) =
                (ReadRow(results.Length), reader.ReadNumbers<int>(), reader.ReadList(() => ReadRow(results.Length)));
            BinaryFormat.Require(indices.Length == rows.Length);
            return new TabularCell(cell, results, fallback, indices, rows);
        }));

        TabularRow ReadRow(int length)
        {
            var row = new TabularRow(reader.ReadNumbers<double>(), new Evidence(reader.ReadDouble(), reader.ReadDouble()));
            BinaryFormat.Require(row.Probabilities.Length == length);
            return row;
        }
    }

    public void Save(BinaryWriter writer)
    {
        writer.Write(Format);
        partition.Write(writer);
        writer.WriteNumbers<ulong>(rowKeys);
        writer.WriteList(cells, cell =>
        {
            cell.Cell.Write(writer);
            writer.WriteList(cell.Results, result => result.Write(writer));
            WriteRow(cell.Fallback);
            writer.WriteNumbers<int>(cell.RowIndices);
            writer.WriteList(cell.Rows, WriteRow);
        });

        void WriteRow(TabularRow row)
        {
            writer.WriteNumbers<double>(row.Probabilities);
            writer.Write(row.Evidence.Rewards);
            writer.Write(row.Evidence.Transitions);
        }
    }

    public void Predict(Context context, int layer, Forecast forecast)
    {
        var (rowIndex, outcomes) = (Array.BinarySearch(rowKeys, partition.KeyOf(context.Values)), new Outcome[_width]);
        foreach (var pair in forecast.Asked)
        {
            if (_table[layer, pair] is not { } cell)
            {
                continue;
            }

            var row = Array.BinarySearch(cell.RowIndices, rowIndex) is var found and >= 0 ? cell.Rows[found] : cell.Fallback;
            for (var k = 0; k < cell.Results.Length; k++)
            {
                outcomes[k] = cell.Results[k].With(row.Probabilities[k]);
            }

            forecast.Set(cell.Cell.State, cell.Cell.Action, outcomes.AsSpan(0, cell.Results.Length), row.Evidence);
        }
    }
}

/// <summary>
/// One cell's table. <paramref name="Fallback"/> serves the rows that <paramref name="RowIndices"/>, which ascend, lack.
/// </summary>
internal sealed record TabularCell(Cell Cell, Result[] Results, TabularRow Fallback, int[] RowIndices, TabularRow[] Rows);

internal readonly record struct TabularRow(double[] Probabilities, Evidence Evidence);
