namespace Lolipop.Core.Problems;

/// <summary>Where a <see cref="RunList{T}"/> put some items.</summary>
internal readonly record struct Run(ushort Block, ushort Start, ushort Length);

/// <summary>Short runs of items, end to end in blocks. Unlike a list, it grows without copying and leaves no garbage.</summary>
internal sealed class RunList<T>
{
    private const int FirstBlock = 256;

    private readonly List<T[]> _blocks = [[]];
    private int _used;

    public ReadOnlySpan<T> this[Run run] => new(_blocks[run.Block], run.Start, run.Length);

    public Run Add(ReadOnlySpan<T> items)
    {
        if (_used + items.Length > _blocks[^1].Length)
        {
            _blocks.Add(new T[Math.Clamp(2 * _blocks[^1].Length, Math.Max(FirstBlock, items.Length), ushort.MaxValue)]);
            _used = 0;
        }

        var run = checked(new Run((ushort)(_blocks.Count - 1), (ushort)_used, (ushort)items.Length));
        items.CopyTo(_blocks[^1].AsSpan(_used));
        _used += items.Length;
        return run;
    }
}
