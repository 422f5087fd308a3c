using Lolipop.Core.Oracles.Features;
using Lolipop.Core.Planning;
using Lolipop.Core.Problems;
using Lolipop.Core.Serialization;

namespace Lolipop.Core.Oracles.Shared;

/// <summary>How the cells depart from the trend.</summary>
/// <param name="OfCells">How far cells do in general.</param>
/// <param name="OfRows">How far a cell's rows of contexts depart from the cell.</param>
/// <param name="Partition">Those rows, or null when there are too many to tell.</param>
/// <param name="Cells">The cells that have observations.</param>
internal sealed record Departures(Dispersion OfCells, Dispersion OfRows, ContextPartition? Partition, CellDeparture[] Cells)
{
    /// <summary>
    /// The trend already follows the context, so a cell's other rows say this many times more of a row than they would alone.
    /// </summary>
    private const double RowCredit = 4;

    public static Departures Read(BinaryReader reader, Problem problem, Outlook outlook)
    {
        var (ofCells, ofRows) = (new Dispersion(reader.ReadDouble()), new Dispersion(reader.ReadDouble()));
        var partition = reader.ReadBoolean() ? ContextPartition.Read(reader, format: 2) : null;
        return new Departures(ofCells, ofRows, partition, reader.ReadList(() =>
        {
            var cell = new CellDeparture(
                Cell.Read(reader, problem), Departure.Read(reader), reader.ReadNumbers<ulong>(),
                reader.ReadList(() => Departure.Read(reader)));
            var outcomes = outlook.ResultsIn(cell.Cell.State).Length;
            BinaryFormat.Require(cell.Rows.Length == cell.RowKeys.Length);
            BinaryFormat.Require(cell.Rows.Append(cell.Overall).All(departure => departure.Factors.Length == outcomes));
            return cell;
        }));
    }

    public void Write(BinaryWriter writer)
    {
        writer.Write(OfCells.Concentration);
        writer.Write(OfRows.Concentration);
        writer.Write(Partition is not null);
        Partition?.Write(writer);
        writer.WriteList(Cells, cell =>
        {
            cell.Cell.Write(writer);
            cell.Overall.Write(writer);
            writer.WriteNumbers<ulong>(cell.RowKeys);
            writer.WriteList(cell.Rows, row => row.Write(writer));
        });
    }

    /// <summary>A cell's own observations, and what the trend and its other contexts are worth to it.</summary>
    /// <param name="cell">The cell's departure, if it has observations.</param>
    /// <param name="row">That of the context's row, if that has any.</param>
    /// <param name="trend">The trend's evidence for the cell and context.</param>
    public Evidence EvidenceOf(Departure? cell, Departure? row, double trend)
    {
        var lent = Dispersion.InSeries(cell?.Worth ?? OfCells.Worth, trend * (1 - (cell?.Leverage ?? 0)));
        var (all, own) = (cell?.Own ?? default, row?.Own ?? default);
        var worth = Partition is null ? double.PositiveInfinity : RowCredit * (row?.Worth ?? OfRows.Worth);
        return new Evidence(
            own.Rewards + Dispersion.InSeries(Math.Max(0, all.Rewards - own.Rewards) + lent, worth),
            own.Transitions + Dispersion.InSeries(Math.Max(0, all.Transitions - own.Transitions) + lent, worth));
    }
}
