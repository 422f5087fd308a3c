namespace Lolipop.Grains.Journals;

/// <summary>Keeps only the times of the <paramref name="most"/> latest starts, for a reader that passes episodes on.</summary>
internal sealed class LatestStarts(int most) : ILatestStarts
{
    private readonly PriorityQueue<long, long> _ticks = new();

    public int Count => _ticks.Count;

    public long FindEarliestKept() => _ticks.Count < most ? 0 : _ticks.Peek();

    /// <summary>Returns false for a start that is already known not to be among the latest.</summary>
    public bool TryAdd(DateTimeOffset start)
    {
        if (start.UtcTicks < FindEarliestKept())
        {
            return false;
        }

        _ticks.Enqueue(start.UtcTicks, start.UtcTicks);
        if (_ticks.Count > most)
        {
            _ticks.Dequeue();
        }

        return true;
    }
}
