using Lolipop.Core.Problems;
using Lolipop.Grains.Episodes;

namespace Lolipop.Grains.Fitting;

/// <summary>
/// Keeps the <paramref name="most"/> episodes that started last, in bounded memory however many are added. Those that started
/// together stay in the order that they were added. Room is made at once for the <paramref name="expected"/> number.
/// </summary>
internal sealed class LatestEpisodes(int most, int expected)
{
    private readonly List<Place> _places = new(expected);
    private TrajectoryTable _table = new(expected);
    private long _earliestKept;

    public void Add(Episode episode, int shard, long position)
    {
        if (episode.StartedAt.UtcTicks < _earliestKept)
        {
            return;
        }

        _places.Add(new Place(episode.StartedAt.UtcTicks, _table.Count, shard, position));
        _table.Add(episode.ToTrajectory());
        if (_places.Count > most + (most / 4) + 1024)
        {
            // Only a copy frees the steps and contexts of those that are dropped.
            _table = TrajectoryTable.Copy(Trim(), capacity: _places.Capacity);
            for (var row = 0; row < _places.Count; row++)
            {
                _places[row] = _places[row] with { Row = row };
            }

            _earliestKept = _places[0].Ticks;
        }
    }

    /// <summary>The episodes, oldest first. Each shard's cursor is moved back as far as the first of its own.</summary>
    public TrajectoryTable ToTable(long[] cursors)
    {
        var table = Trim();
        foreach (var place in _places)
        {
            cursors[place.Shard] = Math.Min(cursors[place.Shard], place.Position);
        }

        return table;
    }

    private TrajectoryTable Trim()
    {
        _places.Sort();
        _places.RemoveRange(0, Math.Max(0, _places.Count - most));
        return _table.Pick(_places.Select(place => place.Row));
    }

    private readonly record struct Place(long Ticks, int Row, int Shard, long Position) : IComparable<Place>
    {
        public int CompareTo(Place other) => Ticks != other.Ticks ? Ticks.CompareTo(other.Ticks) : Row.CompareTo(other.Row);
    }
}
