using Lolipop.Core.Problems;

namespace Lolipop.Core.Covers;

/// <summary>
/// A policy of a cover: a table that many of them share, with one cell changed. So a cover's size, and that of what a decision
/// stores, follows its few tables and not its many policies.
/// </summary>
internal readonly record struct Variant(Policy Base, int Cell, int Action)
{
    public int this[int cell] => cell == Cell ? Action : Base.Table[cell];

    public Policy ToPolicy()
    {
        if (Base.Table[Cell] == Action)
        {
            return Base;
        }

        var table = Base.Table.ToArray();
        table[Cell] = (ushort)Action;
        return new Policy(Base.States, table);
    }
}
