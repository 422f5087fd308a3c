using System.Runtime.InteropServices;
using Lolipop.Core.Serialization;

namespace Lolipop.Core.Problems;

/// <summary>A deterministic policy: an action for every step and state.</summary>
/// <param name="states">The number of states.</param>
/// <param name="table">The actions, step by step. The policy keeps the array, which must not change afterwards.</param>
internal sealed class Policy(int states, ushort[] table) : IEquatable<Policy>
{
    public int States => states;

    public int Horizon => table.Length / states;

    public ReadOnlySpan<ushort> Table => table;

    public int this[int step, int state] => table[(step * states) + state];

    public static Policy From(int horizon, int states, Func<int, int, int> actionAtStepAndState)
    {
        var table = new ushort[horizon * states];
        for (var cell = 0; cell < table.Length; cell++)
        {
            table[cell] = (ushort)actionAtStepAndState(cell / states, cell % states);
        }

        return new Policy(states, table);
    }

    public static Policy Read(BinaryReader reader)
    {
        var states = reader.ReadIndex(int.MaxValue);
        var table = new ushort[reader.ReadCount()];
        BinaryFormat.Require(states > 0 && table.Length > 0 && table.Length % states == 0);
        for (var cell = 0; cell < table.Length; cell++)
        {
            table[cell] = (ushort)reader.ReadIndex(ushort.MaxValue);
        }

        return new Policy(states, table);
    }

    public void Write(BinaryWriter writer)
    {
        writer.WriteCount(states);
        writer.WriteCount(table.Length);
        foreach (var action in table)
        {
            writer.WriteCount(action);
        }
    }

    /// <summary>The cells from one on in which another policy of this shape takes another action, ascending.</summary>
    public int[] CellsUnlike(Policy other, int from = 0)
    {
        var cells = new List<int>();
        for (var cell = from; (cell += Table[cell..].CommonPrefixLength(other.Table[cell..])) < table.Length; cell++)
        {
            cells.Add(cell);
        }

        return [.. cells];
    }

    public bool Equals(Policy? other) => other is not null && States == other.States && Table.SequenceEqual(other.Table);

    public override bool Equals(object? obj) => Equals(obj as Policy);

    public override int GetHashCode() => (int)System.IO.Hashing.XxHash3.HashToUInt64(MemoryMarshal.AsBytes(Table));
}
