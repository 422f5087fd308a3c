using Lolipop.Core.Problems;
using Lolipop.Core.Serialization;

namespace Lolipop.Core.Covers;

/// <summary>
/// The rest of a cover as a served policy sees it: where each other policy differs from it, and that policy's chance.
/// </summary>
/// <param name="differences">For each table that some of them share, the cells in which it differs, ascending.</param>
/// <param name="rivals">The policies. Those that no trajectory can tell apart are merged.</param>
internal sealed class Rivals(int[][] differences, Rivals.Rival[] rivals)
{
    private const int NoCell = -1;

    public static Rivals None { get; } = new([], []);

    public static Rivals Of(Variant[] cover, double[] probabilities, int served, Policy policy, int? start)
    {
        var (tables, merged) = (new List<Policy>(), new List<Rival>());
        for (var other = 0; other < cover.Length; other++)
        {
            // A policy that differs in the first action is out from the start, and needn't be kept.
            var variant = cover[other];
            if (other == served || (start is { } first && variant[first] != policy.Table[first]))
            {
                continue;
            }

            var agrees = variant.Action == policy.Table[variant.Cell];
            var isFirstStep = start is not null && variant.Cell < policy.States;
            var changesNothing = isFirstStep || agrees == (variant.Base.Table[variant.Cell] == policy.Table[variant.Cell]);
            var rival = new Rival(IndexOf(tables, variant.Base), changesNothing ? NoCell : variant.Cell, probabilities[other]);
            if (merged is [.., var last] && last.Table == rival.Table && last.Flipped == rival.Flipped)
            {
                merged[^1] = last with { Mass = last.Mass + rival.Mass };
            }
            else
            {
                merged.Add(rival);
            }
        }

        return new Rivals(
            [.. tables.Select(table => table.CellsUnlike(policy, from: start is null ? 0 : policy.States))], [.. merged]);
    }

    /// <summary>Format 1 gave each rival a table of its own.</summary>
    public static Rivals ReadFormat1(BinaryReader reader, int cells)
    {
        var read = reader.ReadList(() => (Mass: reader.ReadDouble(), Cells: reader.ReadList(() => reader.ReadIndex(cells))));
        return new Rivals(
            [.. read.Select(rival => rival.Cells)], [.. read.Select((rival, table) => new Rival(table, NoCell, rival.Mass))]);
    }

    public static Rivals Read(BinaryReader reader, int cells)
    {
        var differences = reader.ReadList(() =>
        {
            var cell = 0;
            return reader.ReadList(() => cell += reader.ReadIndex(cells - cell));
        });
        return new Rivals(
            differences,
            reader.ReadList(
                () => new Rival(reader.ReadIndex(differences.Length), reader.ReadIndex(cells + 1) - 1, reader.ReadDouble())));
    }

    public void Write(BinaryWriter writer)
    {
        writer.WriteList(differences, cells =>
        {
            writer.WriteCount(cells.Length);
            for (var i = 0; i < cells.Length; i++)
            {
                writer.WriteCount(cells[i] - (i == 0 ? 0 : cells[i - 1]));
            }
        });
        writer.WriteList(rivals, rival =>
        {
            writer.WriteCount(rival.Table);
            writer.WriteCount(rival.Flipped + 1);
            writer.Write(rival.Mass);
        });
    }

    /// <summary>After each cell of a trajectory, the mass of the rivals that have agreed in all so far. -1 is no cell.</summary>
    public double[] Agreeing(ReadOnlySpan<int> cells)
    {
        var (masses, isOut, differs) = (new double[cells.Length], new bool[rivals.Length], new bool[differences.Length]);
        for (var step = 0; step < cells.Length; step++)
        {
            for (var table = 0; table < differs.Length; table++)
            {
                differs[table] = Array.BinarySearch(differences[table], cells[step]) >= 0;
            }

            for (var i = 0; i < rivals.Length; i++)
            {
                isOut[i] |= differs[rivals[i].Table] != (cells[step] != NoCell && rivals[i].Flipped == cells[step]);
                masses[step] += isOut[i] ? 0 : rivals[i].Mass;
            }
        }

        return masses;
    }

    private static int IndexOf(List<Policy> tables, Policy table)
    {
        for (var index = tables.Count - 1; index >= 0; index--)
        {
            if (ReferenceEquals(tables[index], table))
            {
                return index;
            }
        }

        tables.Add(table);
        return tables.Count - 1;
    }

    /// <summary>Policies that differ where their table does, but for one cell in which it is the other way round.</summary>
    internal readonly record struct Rival(int Table, int Flipped, double Mass);
}
